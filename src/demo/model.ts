import { z } from 'zod'

const text = z.string().min(1).max(2000)
const code = z.string().regex(/^[A-Z0-9-]{1,40}$/, 'expected capital letters, digits and hyphens')

export const segment = z.enum(['startup', 'business', 'enterprise', 'education'])
export const orderStatus = z.enum(['pending', 'paid', 'shipped', 'delivered', 'cancelled'])
export const shipmentStatus = z.enum(['in_transit', 'delayed', 'delivered'])
export const carrier = z.enum(['post', 'express', 'freight'])
export const warehouseId = z.enum(['north', 'south', 'west'])
export const refundReason = z.enum(['damaged', 'wrong_item', 'late', 'changed_mind', 'cancelled'])
export const categoryId = z.enum(['desks', 'chairs', 'lighting', 'storage', 'stationery', 'electronics'])
export const tags = z.array(text)
export const address = z.strictObject({ line1: text, city: text, postal_code: text, country: z.string().length(2) })
export const customerFields = z.strictObject({ name: text, email: z.email(), segment, address, tags })
export const productFields = z.strictObject({
  sku: code,
  name: text,
  category: categoryId,
  price_cents: z.int().min(0),
  description: z.string(),
  active: z.boolean(),
})
export const couponFields = z.strictObject({ code, percent_off: z.coerce.number().int().min(1).max(100) })

export type Address = z.infer<typeof address>
export type WarehouseId = z.infer<typeof warehouseId>
export type Customer = { id: number; created_at: string } & z.infer<typeof customerFields>
export type Product = z.infer<typeof productFields>
export type Coupon = z.infer<typeof couponFields> & { times_used: number }

export interface Order {
  id: number
  customer_id: number
  status: z.infer<typeof orderStatus>
  created_at: string
  items: { sku: string; name: string; quantity: number; unit_price_cents: number; total_cents: number }[]
  total_cents: number
  refunded_cents: number
  subtotal_cents: number
  discount_cents: number
  shipping_cents: number
  tax_cents: number
  currency: string
  coupon_code: string | null
  shipping_address: Address
  tags: string[]
  paid_at: string | null
}

export interface Shipment {
  id: string
  order_id: number
  status: z.infer<typeof shipmentStatus>
  carrier: z.infer<typeof carrier>
  tracking_number: string
  warehouse_id: WarehouseId
  shipped_at: string
  estimated_delivery_at: string
  delivered_at: string | null
}

export interface Refund {
  id: string
  order_id: number
  amount_cents: number
  reason: z.infer<typeof refundReason>
  created_at: string
}

export interface Note {
  id: number
  order_id: number
  text: string
  created_at: string
}

/** Everything the shop knows. Each list is oldest first. */
export interface Shop {
  customers: Customer[]
  products: Product[]
  orders: Order[]
  shipments: Shipment[]
  refunds: Refund[]
  notes: Note[]
  coupons: Coupon[]
  stock: { sku: string; warehouse_id: WarehouseId; on_hand: number; reorder_point: number }[]
  reviews: { id: number; sku: string; customer_id: number; rating: number; text: string; created_at: string }[]
  images: Map<string, { type: string; bytes: Uint8Array }>
}
