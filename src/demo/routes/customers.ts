import { z } from 'zod'
import { filterByDate, filterByFields, filterByName } from '../filters.ts'
import { type Call, created, find, HttpError, parseBody, type Routes, remove } from '../http.ts'
import { type Customer, customerFields, segment } from '../model.ts'
import { withCursor, withLinkHeader } from '../paging.ts'
import { toIsoTime } from '../trade.ts'
import { matchingOrders } from './orders.ts'

const findCustomer = ({ shop, id }: Call): Customer => find(shop.customers, 'id', id, 'customer')

const fields = customerFields.extend({ email: z.email().toLowerCase() })
const newCustomer = fields.partial({ segment: true, tags: true })

function assertEmailFree({ shop }: Call, email: string | undefined, self?: Customer): void {
  const holder = shop.customers.find((customer) => customer.email === email && customer !== self)
  if (holder) throw new HttpError(409, `Customer ${holder.id} already has the address ${email}.`)
}

export const customerRoutes: Routes = {
  'GET /customers'(call) {
    const country = call.url.searchParams.get('country')?.toUpperCase()
    const rows = filterByFields(call, call.shop.customers, { email: z.string().toLowerCase(), segment })
    const inCountry = rows.filter(({ address }) => !country || address.country === country)
    return withLinkHeader(call, filterByDate(call, filterByName(call, inCountry)))
  },
  async 'POST /customers'(call) {
    const { customers } = call.shop
    const { segment = 'business', tags = [], ...given } = await parseBody(call, newCustomer)
    assertEmailFree(call, given.email)
    const customer = { id: (customers.at(-1)?.id ?? 0) + 1, ...given, segment, tags, created_at: toIsoTime(Date.now()) }
    customers.push(customer)
    return created(customer)
  },
  'GET /customers/{id}': findCustomer,
  async 'PATCH /customers/{id}'(call) {
    const customer = findCustomer(call)
    const changes = await parseBody(call, fields.partial())
    assertEmailFree(call, changes.email, customer)
    return Object.assign(customer, changes)
  },
  'DELETE /customers/{id}'(call) {
    const customer = findCustomer(call)
    if (call.shop.orders.some((order) => order.customer_id === customer.id)) {
      throw new HttpError(409, `Customer ${customer.id} has orders, and so cannot be deleted.`)
    }
    return remove(call.shop.customers, customer)
  },
  'GET /customers/{id}/orders'(call) {
    const { id } = findCustomer(call)
    const orders = matchingOrders(call).filter((order) => order.customer_id === id)
    return withCursor(call, orders)
  },
}
