import { z } from 'zod'
import { filterByDate, filterByFields } from '../filters.ts'
import { created, find, HttpError, parseBody, parseForm, type Routes, remove, validate } from '../http.ts'
import { couponFields, refundReason } from '../model.ts'
import { withLastId } from '../paging.ts'
import { refund, STORE } from '../trade.ts'

const newRefund = z.strictObject({ order_id: z.int(), reason: refundReason, amount_cents: z.int().min(1).optional() })

export const moneyRoutes: Routes = {
  'GET /store': () => STORE,
  'GET /refunds'(call) {
    const rows = filterByFields(call, call.shop.refunds, { order_id: z.coerce.number(), reason: refundReason })
    return withLastId(call, filterByDate(call, rows).reverse())
  },
  async 'POST /refunds'(call) {
    const { order_id, reason, amount_cents } = await parseBody(call, newRefund)
    const order = find(call.shop.orders, 'id', order_id, 'order', 422)
    if (!order.paid_at) throw new HttpError(409, `Order ${order_id} has not been paid.`)
    const left = order.total_cents - order.refunded_cents
    if (left < (amount_cents ?? 1)) throw new HttpError(409, `Order ${order_id} has ${left} cents left to refund.`)
    return created(refund(call.shop, order, { amount_cents: amount_cents ?? left, reason }, Date.now()))
  },
  'GET /refunds/{id}': ({ shop, id }) => find(shop.refunds, 'id', id, 'refund'),
  'GET /coupons': ({ shop }) => shop.coupons,
  async 'POST /coupons'(call) {
    const { coupons } = call.shop
    const coupon = { ...validate(couponFields, await parseForm(call)), times_used: 0 }
    if (coupons.some(({ code }) => code === coupon.code)) throw new HttpError(409, `The code ${coupon.code} is taken.`)
    coupons.push(coupon)
    return created(coupon)
  },
  'DELETE /coupons/{id}': ({ shop, id }) => remove(shop.coupons, find(shop.coupons, 'code', id, 'coupon')),
}
