export const description = 'Revenue and refunds for each month of a year, in euros, with a chart for the user'

export const input = {
  type: 'object',
  properties: { year: { type: 'integer', minimum: 2000, maximum: 2100, default: 2025 } },
  additionalProperties: false,
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec']

const euros = (cents: number) => Math.round(cents / 100)

export default async function ({ year = 2025 }: { year?: number }) {
  const months = MONTHS.map((month) => ({ month, orders: 0, paid: 0, refunded: 0 }))
  const query = { created_after: `${year}-01-01`, created_before: `${year + 1}-01-01` }
  for await (const order of shop.paginate('/orders', { query })) {
    const totals = months[new Date(order.created_at).getUTCMonth()]
    if (!totals || !order.paid_at) continue
    totals.orders++
    totals.paid += order.total_cents
    totals.refunded += order.refunded_cents
  }

  const rows = months.map(({ month, orders, paid, refunded }) => ({
    month,
    orders,
    revenue: euros(paid - refunded),
    refunds: euros(refunded),
  }))
  display.chart(rows, { type: 'bar', x: 'month', y: ['revenue', 'refunds'], title: `Revenue in ${year}, in euros` })
  return rows
}
