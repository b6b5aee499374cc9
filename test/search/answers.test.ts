import { expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'
import { scratch } from '../support/scene.ts'
import { LIBRARY, many, object, parameter, ref, returning, specOf, text, tokensOf } from './library.ts'

const ops = ({ hits }) => hits.map((hit) => hit.op)

test.each([
  ['the overview', {}],
  ['a default answer', { query: 'list books', limit: 1 }],
  ['a brief answer', { query: 'list members', detail: 'brief', limit: 1 }],
  ['an op', { query: 'POST /books' }],
  ['an operationId', { query: 'listBooks' }],
  ['a type', { query: '…Book[]' }],
  ['no match', { query: 'zeppelin', method: 'put' }],
  ['an unknown api', { query: 'books', api: 'shpo' }],
  ['an unknown method', { query: 'books', method: 'PSOT' }],
])('what the model reads for %s', async (_, input) => {
  const { gateway } = await shop({ spec: LIBRARY, config: { writes: 'confirm' } })
  expect(await gateway.search(input)).toMatchSnapshot()
})

test('hits are marked, and what is denied is neither shown nor counted', async () => {
  const rules = [{ match: '* /members', action: 'deny' }]
  const { gateway, result, failure } = await shop({ spec: LIBRARY, api: { rules }, config: { writes: 'confirm' } })
  const { hits } = await gateway.search({ query: 'DELETE /books/{book_id}' })
  expect(hits).toMatchObject([{ deprecated: true, approval: true, needs: { book_id: 'GET /books' } }])
  expect((await gateway.search({})).apis).toMatchObject([{ operations: 5, groups: { books: 5 } }])
  expect((await gateway.search({ method: 'get' })).apis[0].operations).toBe(2)
  expect(ops(await gateway.search({ query: 'GET /members' }))).not.toContain('GET /members')
  expect(await result('(await catalog.operations()).length')).toBe(5)
  expect(await failure('await catalog.describe("GET /members")')).toMatchObject({ code: 'unknown_operation' })
})

test('a script can describe an operation or a type', async () => {
  const { result, failure } = await shop({ spec: LIBRARY })
  expect((await result('catalog.describe("listBooks")')).args).toContain('branch: string')
  expect((await result('catalog.describe("Person")')).types.Person).toContain('name: string')
  expect((await failure('await catalog.describe("GET /boks")')).hint).toContain('GET /books')
  expect((await failure('await catalog.operations("shpo")')).hint).toContain("'shop'")
})

test('a type whose name is also a word comes before the hits for that word', async () => {
  const { gateway } = await shop({ spec: LIBRARY })
  const answer = await gateway.search({ query: 'Book' })
  expect(answer.hits[0].type).toBe('Book')
  expect(ops(answer)).toContain('GET /books')
  expect((await gateway.search({ query: 'book' })).types).toBeUndefined()
})

test('a recipe says how to call it, and a guide gives its section', async () => {
  const files = scratch()
  files.write(
    'recipes/overdue-books.ts',
    `export const description = 'The books that a member should have brought back'
     export const input = { type: 'object', properties: { email: { type: 'string' }, days: { type: 'integer', default: 14 } }, required: ['email'] }
     export default async function () { return [] }`,
  )
  files.write(
    'guides/fines.md',
    `# Fines\n\n## Waiving a fine\n\nOnly the desk may waive one.\n\n## Rates\n\nTen cents a day.`,
  )
  const config = { recipes: `${files.dir}/recipes`, guides: `${files.dir}/guides` }
  const { gateway } = await shop({ spec: LIBRARY, files, config })
  const first = async (query) => (await gateway.search({ query })).hits[0]
  expect([
    await first('overdue books'),
    await first('waiving a fine'),
    (await gateway.search({})).hits,
  ]).toMatchSnapshot()
})

test.each([
  ['English', 'Keeps one crate of the warehouse in order, whatever its size. '],
  ['Japanese', '倉庫の箱を大きさにかかわらず整理します。crate '],
])('budgets hold for large operations described in %s, and dropped hits are owned up to', async (_, sentence) => {
  const fields = many(300, (at) => [`field_${at}_q${at * 7919}`, { ...text, description: sentence.repeat(5) }])
  const operations = many(55, (at) => [
    `GET /crates${at}/${'0f3a9c/'.repeat(8)}items`,
    {
      summary: sentence.repeat(4),
      description: sentence.repeat(200),
      parameters: Object.keys(fields)
        .slice(0, 120)
        .map((name) => parameter('query', name, text, { required: at % 2 === 0 })),
      ...returning(ref(`Crate${at % 4}`)),
    },
  ])
  const { gateway } = await shop({
    spec: specOf(
      operations,
      many(4, (at) => [`Crate${at}`, object(fields)]),
    ),
  })
  for (const query of ['crate', Object.keys(operations)[0], 'Crate1', '']) {
    for (const [detail, budget] of Object.entries({ auto: 2000, brief: 2000, full: 5000 })) {
      for (const limit of query === 'crate' ? [10, 50] : [50]) {
        expect(tokensOf(await gateway.search({ query, detail, limit }))).toBeLessThanOrEqual(budget)
      }
    }
  }
  const { hits, hint } = await gateway.search({ query: 'crate', limit: 50 })
  expect(hits[0].args).toContain('field_')
  expect(hint).toContain(`${50 - hits.length} more did not fit`)
})

test('the overview of many APIs stays in budget and says how many it leaves out', async () => {
  const spec = scratch().write('library.json', LIBRARY)
  const gateway = await createGateway({ apis: many(600, (at) => [`branch${at}`, { spec }]) }, { log: () => {} })
  onTestFinished(() => gateway.close())
  const answer = await gateway.search({})
  expect(tokensOf(answer)).toBeLessThanOrEqual(2000)
  expect(answer.hint).toContain(`${600 - answer.apis.length} more APIs`)
  expect((await gateway.search({ api: 'branch599' })).apis).toMatchObject([{ name: 'branch599', operations: 6 }])
  expect((await gateway.search({ query: 'Person' })).hint).toContain('branch1')
})

test('hits further down do not repeat what earlier ones need', async () => {
  const { gateway } = await shop({ spec: LIBRARY })
  const { hits } = await gateway.search({ query: 'remove a book' })
  expect(hits[0].needs).toEqual({ book_id: 'GET /books' })
  const later = hits.slice(2).filter(({ op }) => op.includes('{book_id}'))
  expect(later.length).toBeGreaterThan(0)
  expect(later.filter(({ needs }) => needs)).toEqual([])
})

test('signatures go to the best hit of each step, and not to hits far behind', async () => {
  const spec = new URL('../../specs/demo.yaml', import.meta.url).pathname
  const gateway = await createGateway({ apis: { shop: { spec } } }, { log: () => {} })
  onTestFinished(() => gateway.close())
  const signed = async (query) => ops({ hits: (await gateway.search({ query })).hits.filter(({ args }) => args) })
  expect((await signed('create a coupon')).filter((op) => !op.includes('/coupons'))).toEqual([])
  expect(await signed('list reviews, then create a coupon')).toEqual(
    expect.arrayContaining(['GET /reviews', 'POST /coupons']),
  )
})
