import path from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/scene.ts'
import { searcher } from './searcher.ts'

const inSpecs = (name) => path.join(ROOT, 'specs', name)
const demo = () =>
  searcher(
    { shop: inSpecs('demo.yaml') },
    { config: { recipes: inSpecs('demo-recipes'), guides: inSpecs('demo-guides') } },
  )

test('a recipe is ahead when it fits, and only then', async () => {
  const { firsts } = await demo()
  const expected = {
    "where is this customer's order?": 'order-status',
    'where is the order of customer7@example.com': 'order-status',
    'when will the latest order arrive': 'order-status',
    'order-status': 'order-status',
    'monthly revenue': 'revenue-by-month',
    'revenue by month': 'revenue-by-month',
    'list orders': 'GET /orders',
    'orders of a customer': 'GET /customers/{customerId}/orders',
    "cancel a customer's latest order": 'POST /orders/{orderId}/cancel',
    'list refunds': 'GET /refunds',
  }
  expect(await firsts(expected)).toEqual(expected)
})

test('a guide answers with the section that fits', async () => {
  const { search, names } = await demo()
  const answer = await search('how do I filter by date')
  expect(answer.hits[0]).toMatchObject({ guide: 'shop', summary: expect.stringContaining('Filtering by date') })
  expect(answer.weak).toBeUndefined()
  expect((await search('what units is money in')).hits[0].summary).toContain('Money and units')
  expect((await names('cancel an order'))[0]).toBe('POST /orders/{orderId}/cancel')
  expect(await names('list warehouses')).not.toContain('shop')
})

test('a method leaves recipes and guides out', async () => {
  const { search } = await demo()
  const { hits } = await search('revenue and refunds by month', { method: 'GET' })
  expect(hits.map((hit) => hit.op?.split(' ')[0])).toEqual(hits.map(() => 'GET'))
})
