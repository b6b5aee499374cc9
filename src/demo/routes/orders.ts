import { z } from 'zod'
import { filterByDate, filterByFields } from '../filters.ts'
import { type Call, created, find, HttpError, parseBody, parseQuery, type Routes } from '../http.ts'
import { address, type Order, orderStatus, tags } from '../model.ts'
import { withCursor } from '../paging.ts'
import { addNote, cancel, pay, placeOrder } from '../trade.ts'

const CSV_COLUMNS = ['id', 'created_at', 'customer_id', 'status', 'total_cents', 'refunded_cents'] as const

const newOrder = z.strictObject({
  customer_id: z.int(),
  items: z.array(z.strictObject({ sku: z.string(), quantity: z.int().min(1).max(10_000) })).min(1),
  coupon_code: z.string().optional(),
  shipping_address: address.optional(),
})
const statuses = z
  .string()
  .transform((list) => list.split(','))
  .pipe(z.array(orderStatus))

/** Finds the order in the path. If `allowed` statuses are given, it must have one of them. */
export function findOrder({ shop, id }: Call, ...allowed: Order['status'][]): Order {
  const order = find(shop.orders, 'id', id, 'order')
  if (allowed.length === 0 || allowed.includes(order.status)) return order
  throw new HttpError(409, `Order ${id} is ${order.status}, and this needs one that is ${allowed.join(' or ')}.`)
}

/** Returns the orders that match the query, newest first. */
export function matchingOrders(call: Call): Order[] {
  const { status, sku } = parseQuery(call, { status: statuses, sku: z.string() })
  return filterByDate(call, filterByFields(call, call.shop.orders, { customer_id: z.coerce.number() }))
    .filter(
      (order) => (!status || status.includes(order.status)) && (!sku || order.items.some((item) => item.sku === sku)),
    )
    .reverse()
}

export const orderRoutes: Routes = {
  'GET /orders': (call) => withCursor(call, matchingOrders(call)),
  async 'POST /orders'(call) {
    const { shop } = call
    const { customer_id, items, coupon_code, shipping_address } = await parseBody(call, newOrder)
    const customer = find(shop.customers, 'id', customer_id, 'customer', 422)
    const coupon = coupon_code ? find(shop.coupons, 'code', coupon_code, 'coupon', 422) : undefined
    const lines = items.map(({ sku, quantity }) => ({
      product: find(shop.products, 'sku', sku, 'product', 422),
      quantity,
    }))
    const withdrawn = lines.find(({ product }) => !product.active)
    if (withdrawn) throw new HttpError(409, `${withdrawn.product.sku} is no longer on sale.`)
    return created(placeOrder(shop, { customer, lines, coupon, address: shipping_address }, Date.now()))
  },
  'GET /orders/{id}': (call) => findOrder(call),
  async 'PATCH /orders/{id}'(call) {
    const changes = await parseBody(call, z.strictObject({ shipping_address: address, tags }).partial())
    return Object.assign(changes.shipping_address ? findOrder(call, 'pending', 'paid') : findOrder(call), changes)
  },
  'POST /orders/{id}/pay': (call) => pay(findOrder(call, 'pending'), Date.now()),
  async 'POST /orders/{id}/cancel'(call) {
    const { reason } = await parseBody(call, z.strictObject({ reason: z.string().optional() }))
    const order = cancel(call.shop, findOrder(call, 'pending', 'paid'), Date.now())
    if (reason) addNote(call.shop, order, `Cancelled: ${reason}`, Date.now())
    return order
  },
  'GET /orders/{id}/notes'(call) {
    const { id } = findOrder(call)
    return call.shop.notes.filter((note) => note.order_id === id)
  },
  async 'POST /orders/{id}/notes'(call) {
    const { text } = await parseBody(call, z.strictObject({ text: z.string().min(1) }))
    return created(addNote(call.shop, findOrder(call), text, Date.now()))
  },
  'GET /exports/orders'(call) {
    const rows = [CSV_COLUMNS, ...matchingOrders(call).map((order) => CSV_COLUMNS.map((column) => order[column]))]
    return new Response(rows.map((row) => `${row.join(',')}\n`).join(''), { headers: { 'content-type': 'text/csv' } })
  },
}
