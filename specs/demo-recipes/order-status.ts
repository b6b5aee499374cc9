export const description = 'Tracks a customer’s latest order: where it is now, and when it should arrive'

export const input = {
  type: 'object',
  properties: { email: { type: 'string', description: 'The customer’s, such as customer7@example.com' } },
  required: ['email'],
  additionalProperties: false,
}

export default async function ({ email }: { email: string }) {
  const [customer] = await shop.get('/customers', { query: { email } })
  if (!customer) throw new Error(`No customer has the address ${email}. GET /customers finds one by name, with q.`)

  const { data } = await shop.get('/customers/{customerId}/orders', {
    params: { customerId: customer.id },
    query: { limit: 1 },
  })
  const [order] = data
  if (!order) return { customer: customer.name, order: null }
  const summary = { customer: customer.name, order: order.id, placed: order.created_at, status: order.status }

  const [shipment] = await shop.get('/orders/{orderId}/shipments', { params: { orderId: order.id } })
  if (!shipment) return summary
  const scans = await shop.get('/shipments/{shipmentId}/events', { params: { shipmentId: shipment.id } })
  const { carrier, tracking_number, estimated_delivery_at } = shipment
  return { ...summary, carrier, tracking_number, estimated_delivery_at, last_scan: scans.at(-1) }
}
