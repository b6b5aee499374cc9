import { expect, test } from 'vitest'
import { ROOT } from '../support/scene.ts'
import { searcher, specOf } from './searcher.ts'

const THINGS = 'invoice coupon carrier warehouse banner theme brand basket redirect currency language zorb'.split(' ')
const SHOP = specOf(
  Object.fromEntries(
    THINGS.flatMap((thing) => [
      [`GET /${thing}s`, `List ${thing}s`],
      [`POST /${thing}s`, `Create a ${thing}`],
      [`GET /${thing}s/{id}`, `Get a ${thing}`],
      [`DELETE /${thing}s/{id}`, `Delete a ${thing}`],
    ]),
  ),
)
const listOps = ({ hits, more = [] }) => [
  ...hits.map(({ op }) => op),
  ...more.map((line) => line.split(' ', 2).join(' ')),
]

test('another wording finds what the query does not', async () => {
  const { search } = await searcher({ shop: SHOP })
  const { hits, weak } = await search('open a complaint', { also: ['file a grievance', 'create zorb'] })
  expect([hits[0].op, weak]).toEqual(['POST /zorbs', undefined])
})

test('poor wordings do not displace the hit of a good one', async () => {
  const { names } = await searcher({ shop: SHOP })
  const also = ['drop promotional theme code', 'expire the offer banner text']
  expect((await names('delete a coupon', { also }))[0]).toBe('DELETE /coupons/{id}')
})

test('a recipe that fits another wording does not displace an op that the query names', async () => {
  const { names } = await searcher({ shop: SHOP }, { config: { recipes: `${ROOT}/specs/demo-recipes` } })
  expect((await names('revenue by month'))[0]).toBe('revenue-by-month')
  expect(await names('GET /invoices/{id}', { also: ['revenue by month'] })).toEqual(['GET /invoices/{id}'])
})

test('a sure answer has no more', async () => {
  const { search } = await searcher({ shop: SHOP })
  expect((await search('create an invoice')).more).toBeUndefined()
})

test('a doubtful answer lists 30 different operations', async () => {
  const { search } = await searcher({ shop: SHOP })
  const ops = listOps(await search('list overdue dunning escalations of a brand'))
  expect([ops.length, new Set(ops).size]).toEqual([30, 30])
})

test('where no word matches, more starts with operations of the kind that was asked for', async () => {
  const { search } = await searcher({ shop: SHOP })
  const answer = await search('submit a grievance')
  expect(answer).toMatchObject({ hits: [], weak: true })
  expect(listOps(answer).slice(0, 5)).toEqual(Array(5).fill(expect.stringMatching(/^POST /)))
})

test('an answer with a limit has no more', async () => {
  const { search } = await searcher({ shop: SHOP })
  expect((await search('list overdue dunning escalations', { limit: 3 })).more).toBeUndefined()
})

test('more leaves out what is denied', async () => {
  const { search } = await searcher({ shop: SHOP }, { api: { rules: [{ match: 'GET /brands', action: 'deny' }] } })
  const ops = listOps(await search('grievances'))
  expect(ops).toContain('GET /themes')
  expect(ops).not.toContain('GET /brands')
})

test('a task with more steps than the answer has hits keeps every step', async () => {
  const { search } = await searcher({ shop: SHOP })
  const task = THINGS.map((thing) => `delete the ${thing} that we added during the spring`).join(', then ')
  expect(listOps(await search(task))).toEqual(expect.arrayContaining(THINGS.map((thing) => `DELETE /${thing}s/{id}`)))
})

test('a name brings the search for the kind of thing that each leading hit needs', async () => {
  const operations = ['author', 'publisher', 'series'].flatMap((kind) => [
    [
      `GET /search/${kind}`,
      { summary: `Search for a ${kind}`, parameters: [{ name: 'query', in: 'query', required: true }] },
    ],
    ...['awards', 'photos', 'links', 'events'].map((part) => [`GET /${kind}/{${kind}_id}/${part}`, `Get ${part}`]),
  ])
  const { names } = await searcher({ books: specOf(Object.fromEntries(operations)) })
  const searches = ['GET /search/author', 'GET /search/publisher', 'GET /search/series']
  expect(await names('which awards has Mira Voss won')).toEqual(expect.arrayContaining(searches))
})

test('a name brings the search of its own collection, and not that of another', async () => {
  const operations = ['physicians', 'patients', 'vehicles'].flatMap((kind) => [
    [`GET /${kind}`, `List ${kind}`],
    [`POST /${kind}/{id}/notes`, 'Add a note'],
    ...(kind === 'vehicles' ? [] : [[`GET /${kind}/search`, 'Search']]),
  ])
  const { search } = await searcher({ clinic: specOf(Object.fromEntries(operations)) })
  const { hits } = await search('add a note to the patient named Jane Doe', { limit: 6 })
  expect(hits.map(({ op }) => op)).toContain('GET /patients/search')
})

test.each([
  'list brands, for each brand create a coupon',
  'for every brand that is new, create coupons, then list themes',
])("the verb after a loop is the step's verb: %s", async (query) => {
  const { names } = await searcher({ shop: SHOP })
  expect((await names(query)).slice(0, 2)).toContain('POST /coupons')
})

test.each([
  ['steps', Array(21).fill('delete a brand').join(', ')],
  ['words', `list brands ${'a b '.repeat(160)}`],
  ['characters', `list brands${' '.repeat(2000)}and themes`],
])('a query of too many %s says that its end was not read', async (_, query) => {
  const { search } = await searcher({ shop: SHOP })
  expect((await search(query)).hint).toMatch(/its end was not read/)
})

test('where no word matches a request for all of something, more starts with lists', async () => {
  const { search } = await searcher({ shop: SHOP })
  expect(listOps(await search('show all doctors')).slice(0, 5)).toEqual(Array(5).fill(expect.stringMatching(/s$/)))
})
