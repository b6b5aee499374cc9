/** What an agent searches for and then runs. Each script asks the API to filter where it can, as a careful model would. */
export const TASKS = [
  {
    name: 'Revenue by month',
    aggregates: true,
    query: 'list orders',
    code: `const months = {}
for await (const o of shop.paginate('/orders', { query: { created_after: '2025-01-01' } }))
  if (o.paid_at) months[o.created_at.slice(0, 7)] = (months[o.created_at.slice(0, 7)] ?? 0) + o.total_cents - o.refunded_cents
return months`,
  },
  {
    name: 'Top five customers of a quarter',
    aggregates: true,
    query: 'list orders and get a customer',
    code: `const spent = new Map()
for await (const o of shop.paginate('/orders', { query: { created_after: '2025-10-01' } }))
  if (o.paid_at) spent.set(o.customer_id, (spent.get(o.customer_id) ?? 0) + o.total_cents)
const top = [...spent].sort((a, b) => b[1] - a[1]).slice(0, 5)
return Promise.all(top.map(async ([id, cents]) => ({ name: (await shop.get('/customers/' + id)).name, cents })))`,
  },
  {
    name: 'Late deliveries by carrier',
    aggregates: true,
    query: 'list shipments',
    code: `const carriers = {}
for await (const s of shop.paginate('/shipments', { query: { status: 'delivered' } })) {
  const c = (carriers[s.carrier] ??= { total: 0, late: 0 })
  c.total++
  if (s.delivered_at > s.estimated_delivery_at) c.late++
}
return carriers`,
  },
  {
    name: 'Worst-rated products',
    aggregates: true,
    query: 'list product reviews',
    code: `const bySku = Object.groupBy(await shop.paginate('/reviews'), (r) => r.sku)
return Object.entries(bySku)
  .map(([sku, rs]) => ({ sku, mean: +(rs.reduce((sum, r) => sum + r.rating, 0) / rs.length).toFixed(2) }))
  .sort((a, b) => a.mean - b.mean).slice(0, 5)`,
  },
  {
    name: 'Refunds by reason',
    aggregates: true,
    query: 'list refunds',
    code: `const cents = {}
for await (const r of shop.paginate('/refunds')) cents[r.reason] = (cents[r.reason] ?? 0) + r.amount_cents
return cents`,
  },
  {
    name: 'Customers by segment and country',
    aggregates: true,
    query: 'list customers',
    code: `const counts = {}
for await (const c of shop.paginate('/customers')) {
  const segment = (counts[c.segment] ??= {})
  segment[c.address.country] = (segment[c.address.country] ?? 0) + 1
}
return counts`,
  },
  {
    name: 'Note ten pending orders',
    query: 'list pending orders and add a note to an order',
    code: `const orders = await shop.paginate('/orders', { query: { status: ['pending'] }, max: 10 })
await Promise.all(orders.map((o) => shop.post(\`/orders/\${o.id}/notes\`, { body: { text: 'Payment reminder sent' } })))
return orders.length`,
  },
  {
    name: 'A customer’s last three orders',
    query: 'find customer by email and list their orders',
    code: `const [customer] = await shop.get('/customers', { query: { email: 'customer7@example.com' } })
const orders = await shop.paginate(\`/customers/\${customer.id}/orders\`, { max: 3 })
return orders.map(({ id, status, total_cents }) => ({ id, status, total_cents }))`,
  },
  { name: 'Read one order', query: 'get an order', code: `return shop.get('/orders/1001')` },
  {
    name: 'Change one address',
    query: 'update a customer',
    code: `return (await shop.patch('/customers/7', { body: { email: 'billing7@example.com' } })).email`,
  },
]
