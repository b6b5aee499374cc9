import { z } from 'zod'
import { filterByFields } from '../filters.ts'
import { type Call, created, find, parseBody, type Routes } from '../http.ts'
import { carrier, type Shipment, shipmentStatus, warehouseId } from '../model.ts'
import { withNextUrl } from '../paging.ts'
import { DAY_MS, ship, toIsoTime, WAREHOUSES } from '../trade.ts'
import { findOrder } from './orders.ts'
import { changeStock } from './products.ts'

const findShipment = ({ shop, id }: Call): Shipment => find(shop.shipments, 'id', id, 'shipment')

function trackingEvents(call: Call): object[] {
  const { order_id, warehouse_id, status, shipped_at, estimated_delivery_at, delivered_at } = findShipment(call)
  const { city } = find(call.shop.orders, 'id', order_id, 'order').shipping_address
  const sortedAt = Date.parse(shipped_at) + DAY_MS / 2
  const wasLate = status === 'delayed' || (delivered_at ?? '') > estimated_delivery_at
  return [
    { at: shipped_at, status: 'picked_up', location: WAREHOUSES[warehouse_id].city },
    ...(sortedAt < Date.now() ? [{ at: toIsoTime(sortedAt), status: 'sorted', location: `${city} depot` }] : []),
    ...(wasLate ? [{ at: estimated_delivery_at, status: 'delayed', location: `${city} depot` }] : []),
    ...(delivered_at ? [{ at: delivered_at, status: 'delivered', location: city }] : []),
  ]
}

export const shipmentRoutes: Routes = {
  'GET /shipments'(call) {
    const fields = { status: shipmentStatus, carrier, warehouse_id: warehouseId, tracking_number: z.string() }
    return withNextUrl(call, filterByFields(call, call.shop.shipments, fields).reverse())
  },
  'GET /shipments/{id}': findShipment,
  'GET /shipments/{id}/events': trackingEvents,
  'GET /tracking/{id}': ({ shop, id }) => find(shop.shipments, 'tracking_number', id, 'parcel'),
  'GET /orders/{id}/shipments'(call) {
    const { id } = findOrder(call)
    return call.shop.shipments.filter((shipment) => shipment.order_id === id)
  },
  async 'POST /orders/{id}/shipments'(call) {
    const delivery = await parseBody(call, z.strictObject({ carrier, warehouse_id: warehouseId }))
    const order = findOrder(call, 'paid')
    const changes = order.items.map(({ sku, quantity }) => ({ sku, change: -quantity }))
    changeStock(call.shop, delivery.warehouse_id, changes)
    return created(ship(call.shop, order, delivery, Date.now()))
  },
}
