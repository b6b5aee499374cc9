import type { Address, Coupon, Customer, Note, Order, Product, Refund, Shipment, Shop } from './model.ts'

// The shop's business operations, which both the seed data and the routes use.

export const STORE = { name: 'Demo Shop', currency: 'EUR', tax_percent: 20, free_shipping_from_cents: 15_000 }
export const WAREHOUSES = {
  north: { city: 'Hamburg', country: 'DE' },
  south: { city: 'Milan', country: 'IT' },
  west: { city: 'Lyon', country: 'FR' },
}
export const DAY_MS = 86_400_000

const FIRST_ORDER_ID = 1001
const SHIPPING_CENTS = 690
const PROMISED_DAYS = { express: 2, post: 5, freight: 7 }

export const toIsoTime = (ms: number): string => `${new Date(ms).toISOString().slice(0, 19)}Z`

type Delivery = Pick<Shipment, 'carrier' | 'warehouse_id'>
type RefundTerms = Pick<Refund, 'amount_cents' | 'reason'>

interface Purchase {
  customer: Customer
  lines: { product: Product; quantity: number }[]
  coupon?: Coupon
  address?: Address
}

export function placeOrder(shop: Shop, { customer, lines, coupon, address }: Purchase, now: number): Order {
  const items = lines.map(({ product: { sku, name, price_cents }, quantity }) => ({
    sku,
    name,
    quantity,
    unit_price_cents: price_cents,
    total_cents: price_cents * quantity,
  }))
  const subtotal = items.reduce((sum, item) => sum + item.total_cents, 0)
  const discount = Math.round((subtotal * (coupon?.percent_off ?? 0)) / 100)
  const shipping = subtotal >= STORE.free_shipping_from_cents ? 0 : SHIPPING_CENTS
  const tax = Math.round(((subtotal - discount + shipping) * STORE.tax_percent) / 100)
  const order: Order = {
    id: FIRST_ORDER_ID + shop.orders.length,
    customer_id: customer.id,
    status: 'pending',
    created_at: toIsoTime(now),
    items,
    total_cents: subtotal - discount + shipping + tax,
    refunded_cents: 0,
    subtotal_cents: subtotal,
    discount_cents: discount,
    shipping_cents: shipping,
    tax_cents: tax,
    currency: STORE.currency,
    coupon_code: coupon?.code ?? null,
    shipping_address: address ?? customer.address,
    tags: [],
    paid_at: null,
  }
  if (coupon) coupon.times_used++
  shop.orders.push(order)
  return order
}

export function pay(order: Order, now: number): Order {
  order.status = 'paid'
  order.paid_at = toIsoTime(now)
  return order
}

export function ship(shop: Shop, order: Order, delivery: Delivery, now: number): Shipment {
  const shipment: Shipment = {
    id: `shp_${shop.shipments.length + 1}`,
    order_id: order.id,
    status: 'in_transit',
    ...delivery,
    tracking_number: `TRK${700_000_000 + order.id * 7919}`,
    shipped_at: toIsoTime(now),
    estimated_delivery_at: toIsoTime(now + PROMISED_DAYS[delivery.carrier] * DAY_MS),
    delivered_at: null,
  }
  order.status = 'shipped'
  shop.shipments.push(shipment)
  return shipment
}

export function refund(shop: Shop, order: Order, terms: RefundTerms, now: number): Refund {
  const record = { id: `re_${shop.refunds.length + 1}`, order_id: order.id, ...terms, created_at: toIsoTime(now) }
  order.refunded_cents += terms.amount_cents
  shop.refunds.push(record)
  return record
}

export function cancel(shop: Shop, order: Order, now: number): Order {
  const owed = order.paid_at ? order.total_cents - order.refunded_cents : 0
  if (owed > 0) refund(shop, order, { amount_cents: owed, reason: 'cancelled' }, now)
  order.status = 'cancelled'
  return order
}

export function addNote(shop: Shop, order: Order, text: string, now: number): Note {
  const note = { id: shop.notes.length + 1, order_id: order.id, text, created_at: toIsoTime(now) }
  shop.notes.push(note)
  return note
}
