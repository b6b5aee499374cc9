import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { listOf, many, object, ref, returning, specOf, taking, text, tokensOf } from './library.ts'

const search = async (spec) => (await shop({ spec })).gateway.search({ query: 'things' })
const findArgs = async (spec) => (await search(spec)).hits[0].args
const withQuery = (declared, rest) => ({
  ...specOf({ 'GET /things': { parameters: [{ name: 'where', in: 'query', ...declared }] } }),
  ...rest,
})
const example = 'state:open'

test.each([
  ['on the parameter', { schema: text, example }],
  ['on the schema', { schema: { ...text, example } }],
  ['in a list', { schema: { ...text, examples: ['plain', example] } }],
  ['by name', { schema: text, examples: { open: { value: example } } }],
  ['by reference', { schema: text, examples: { open: { $ref: '#/components/examples/Open' } } }],
  ['on the items', { schema: listOf({ ...text, example }) }],
  ['as x-example', { type: 'string', 'x-example': example }],
])('an example is found %s', async (_, declared) => {
  const components = { examples: { Open: { value: example } } }
  expect(await findArgs(withQuery(declared, { components }))).toContain("/* e.g. 'state:open' */")
})

test.each([
  [{ example: '-created' }, "e.g. '-created'"],
  [{ example: "name eq 'x'" }, "e.g. 'name eq \\'x\\''"],
  [{ example: '30d' }, "e.g. '30d'"],
  [{ pattern: '^\\d{4}-Q[1-4]$' }, 'pattern ^\\d{4}-Q[1-4]$'],
  [{ pattern: '^[A-Z]{2}$' }, 'pattern ^[A-Z]{2}$'],
  [{ pattern: '^(IS|NOT):.+', example: 'IS:a' }, "e.g. 'IS:a', pattern ^(IS|NOT):.+"],
  [
    { description: 'Filters, encoded as JSON. For example, `{"state": ["up"]}`.' },
    `JSON text, e.g. '{"state": ["up"]}'`,
  ],
  [{ description: 'JSON encoded value (a map[string][]string).' }, `JSON text, e.g. '{"name":["value"]}'`],
  [{ contentMediaType: 'application/json' }, 'JSON text'],
])('%j shows its syntax', async (keywords, note) => {
  expect(await findArgs(withQuery({ schema: { ...text, ...keywords } }))).toBe(
    `{ query?: { where?: string /* ${note} */ } }`,
  )
})

test.each([
  { example: 'Alice' },
  { example: '{{where}}' },
  { example: 'artist:Miles%20Davis' },
  { example: 'Hello, world: a greeting.' },
  { example: 'https://example.com/a' },
  { example: 'cus_4QFJOjw2pOmAGJ' },
  { example: '2024-05-31', format: 'date' },
  { example: 'a:b', enum: ['a:b', 'c:d'] },
  { pattern: '^[a-zA-Z0-9_-]+$' },
  { pattern: '^.{1,255}$' },
])('%j tells nothing, and is left out', async (keywords) => {
  expect(await findArgs(withQuery({ schema: { ...text, ...keywords } }))).not.toMatch(/e\.g\.|pattern/)
})

test('a parameter with JSON content says so, with its example', async () => {
  const content = { 'application/json': { schema: { type: 'object' }, example: { age: { gt: 5 } } } }
  expect(await findArgs(withQuery({ content }))).toContain('where?: object /* sent as JSON, e.g. {"age":{"gt":5}} */')
})

test("a body's fields take examples from themselves and from the whole body, and a response's do not", async () => {
  const Job = object({ every: { ...text, example: 'PT5M' }, target: text, label: text })
  const operation = { ...taking(ref('Job')), ...returning(object({ next: { ...text, example } })) }
  operation.requestBody.content['application/json'].example = { target: 'queue:mail', label: 'Nightly' }
  const [hit] = (await search(specOf({ 'POST /things': operation }, { Job }))).hits
  expect(hit.args).toContain(
    "every?: string /* e.g. 'PT5M' */, target?: string /* e.g. 'queue:mail' */, label?: string }",
  )
  expect(hit.returns).toBe('{ next?: string }')
})

test('an example cannot end its comment', async () => {
  const args = await findArgs(withQuery({ schema: text, example: '*/5 * * * *' }))
  expect(args).toContain("/* e.g. '*\\/5 * * * *' */")
})

test('many long examples stay within the budget', async () => {
  const fields = many(200, (at) => [`rule${at}`, { ...text, example: `${at}:${'key=value;'.repeat(14)}` }])
  const answer = await search(specOf({ 'POST /things': taking(object(fields, Object.keys(fields).slice(0, 40))) }))
  expect(answer.hits[0].args).toContain('rule39: string')
  expect(tokensOf(answer)).toBeLessThan(2000)
})
