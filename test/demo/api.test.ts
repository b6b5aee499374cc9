import path from 'node:path'
import SwaggerParser from '@apidevtools/swagger-parser'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { startDemoApi } from '../../dist/src/demo/server.js'
import { createGateway } from '../../dist/src/index.js'
import { ROOT, scratch } from '../support/scene.ts'

const SPEC = path.join(ROOT, 'specs/demo.yaml')
const demo = await startDemoApi()
afterAll(() => demo.close())

const address = { line1: '1 Example Street', city: 'Lyon', postal_code: '69001', country: 'FR' }
const order = { customer_id: 1, items: [{ sku: 'NEW-1', quantity: 2 }], coupon_code: 'HALF' }
const picture = new FormData()
picture.set('file', new Blob(['<svg/>'], { type: 'image/svg+xml' }), 'new.svg')

/** Every write, in an order in which each can succeed: operationId, the path's id, the body. */
const WRITES = [
  ['createCustomer', '', { name: 'Example Works', email: 'works@example.com', address }],
  ['updateCustomer', 801, { tags: ['new'] }],
  ['deleteCustomer', 801],
  ['createProduct', '', { sku: 'NEW-1', name: 'New', category: 'desks', price_cents: 900 }],
  ['updateProduct', 'NEW-1', { price_cents: 1000 }],
  ['uploadProductImage', 'NEW-1', picture],
  ['adjustStock', '', { sku: 'NEW-1', warehouse_id: 'west', change: 5 }],
  ['createCoupon', '', new URLSearchParams({ code: 'HALF', percent_off: '50' })],
  ['createOrder', '', order],
  ['updateOrder', 6001, { shipping_address: address }],
  ['addOrderNote', 6001, { text: 'Fragile' }],
  ['payOrder', 6001],
  ['shipOrder', 6001, { carrier: 'post', warehouse_id: 'west' }],
  ['createRefund', '', { order_id: 6001, reason: 'late', amount_cents: 100 }],
  ['createOrder', '', order],
  ['cancelOrder', 6002, { reason: 'Ordered twice' }],
  ['deleteCoupon', 'HALF'],
  ['deleteReview', 1],
]
const IDS = {
  customerId: 1,
  orderId: 6001,
  shipmentId: 'shp_1',
  refundId: 're_1',
  sku: 'NEW-1',
  trackingNumber: 'TRK747521919',
}

const send = (method, route, body, key = demo.apiKey) =>
  fetch(demo.url + route, {
    method,
    headers: { 'x-api-key': key },
    body: body?.constructor === Object ? JSON.stringify(body) : body,
  })

test('the server answers every operation as the spec says', async () => {
  const { paths } = await SwaggerParser.validate(SPEC)
  const operations = Object.entries(paths).flatMap(([route, { parameters: _, ...methods }]) =>
    Object.entries(methods).map(([method, operation]) => ({ route, method: method.toUpperCase(), ...operation })),
  )
  const reads = operations.filter(({ method }) => method === 'GET').map(({ operationId }) => [operationId])
  const calls = [...WRITES, ...reads]
  expect(new Set(calls.map(([id]) => id)).size).toBe(operations.length)
  for (const [operationId, id, body] of calls) {
    const { route, method, responses } = operations.find((operation) => operation.operationId === operationId)
    const response = await send(
      method,
      route.replace(/\{(\w+)\}/, (_, name) => id ?? IDS[name]),
      body,
    )
    expect(response.status, operationId).toBe(Number(Object.keys(responses)[0]))
    const schema = responses[response.status].content?.['application/json']?.schema
    if (schema) expect(z.fromJSONSchema(schema).safeParse(await response.json()).error, operationId).toBeUndefined()
  }
  expect(await (await send('GET', '/orders/6001')).json()).toMatchObject({
    status: 'shipped',
    total_cents: 2028,
    refunded_cents: 100,
  })
  expect((await (await send('GET', '/inventory?sku=NEW-1&warehouse_id=west')).json()).items[0].on_hand).toBe(3)
})

test.each([
  [401, ['GET', '/store', undefined, 'wrong'], /X-API-Key/],
  [404, ['GET', '/orders/1'], /no order 1/],
  [409, ['DELETE', '/customers/1'], /has orders/],
  [409, ['POST', '/refunds', { order_id: 1001, reason: 'late', amount_cents: 1e9 }], /cents left/],
  [422, ['GET', '/orders?created_after=lately'], /created_after/],
  [422, ['POST', '/orders', { customer_id: 1, items: [] }], /items/],
])('it refuses with %i: %j', async (status, request, message) => {
  const response = await send(...request)
  expect([response.status, (await response.json()).error.message]).toEqual([status, expect.stringMatching(message)])
})

test('paginate walks each of its paging styles to the end', async () => {
  scratch()
  const fresh = await startDemoApi()
  const shop = { spec: SPEC, baseUrl: fresh.url, auth: { type: 'apiKey', value: fresh.apiKey } }
  const gateway = await createGateway({ apis: { shop } }, { log: () => {} })
  onTestFinished(() => Promise.all([gateway.close(), fresh.close()]))
  const { result, error } = await gateway.execute({
    code: `const paths = ['/orders', '/customers', '/inventory', '/shipments', '/refunds']
      const [orders, customers, stock, shipments, refunds] = await Promise.all(paths.map((path) => shop.paginate(path)))
      const sum = (rows, key) => rows.reduce((total, row) => total + row[key], 0)
      const sent = orders.filter(({ status }) => status === 'shipped' || status === 'delivered')
      return [orders.length, customers.length, stock.length, shipments.length - sent.length,
        sum(refunds, 'amount_cents') - sum(orders, 'refunded_cents'), refunds.length > 200]`,
  })
  expect(error ?? result).toEqual([5000, 800, 576, 0, 0, true])
})
