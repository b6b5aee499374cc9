import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { LIBRARY, listOf, many, object, parameter, ref, returning, specOf, taking, text, tokensOf } from './library.ts'

/** The default hit for an API of one operation. */
async function hitFor(operation, { schemas, method = 'POST', query = 'things', api } = {}) {
  const { gateway } = await shop({ spec: specOf({ [`${method} /things`]: operation }, schemas), api })
  return (await gateway.search({ query })).hits[0]
}

test('bodies and responses appear as a script sees them', async () => {
  const file = { type: 'string', format: 'binary' }
  const media = {
    'multipart/form-data': object({ note: text, photo: file }, ['photo']),
    'application/x-www-form-urlencoded': object({ note: text }),
    'application/xml': object({ note: text }),
    'application/x-ndjson': object({ note: text }),
    'image/png': file,
  }
  const seen = {}
  for (const [type, schema] of Object.entries(media)) {
    const { args, returns } = await hitFor({ ...taking(schema, type), ...returning(schema, type) })
    seen[type] = /form/.test(type) ? { args } : { args, returns }
  }
  expect(seen).toMatchSnapshot()
})

test('what the configuration supplies is left out, or optional', async () => {
  const required = { required: true }
  const parameters = [parameter('header', 'X-Version', text, required), parameter('query', 'team', text, required)]
  const api = { headers: { 'X-Version': '2' }, defaults: { team: 'blue' } }
  expect((await hitFor({ parameters }, { api })).args).toBe('{ query?: { team?: string } }')
})

test('a PATCH requires no field, and a later POST still says which it does', async () => {
  const { gateway } = await shop({ spec: LIBRARY })
  const { hits } = await gateway.search({ query: 'change a book' })
  const argsOf = (op) => hits.find((hit) => hit.op === op).args
  expect(argsOf('PATCH /books/{book_id}')).toContain('title?: string')
  expect(argsOf('POST /books')).toContain('title: string')
})

test('a type is spelled out once, under a name that later hits use', async () => {
  const { gateway } = await shop({ spec: LIBRARY })
  const { hits } = await gateway.search({ query: 'list books', method: 'GET' })
  expect(hits[0].returns).toMatch(/\/\* Book \*\/|…Book/)
  expect(hits.find((hit) => hit.op === 'GET /books/{book_id}').returns).toBe('Book')
})

test('a large type keeps its core and what the query names, and the rest can be looked up', async () => {
  const Thing = object({
    ...many(40, (at) => [`part${at}_url`, text]),
    ...many(150, (at) => [`some_lesser_detail_${at}`, text]),
    shelf_humidity: { type: 'number' },
    status: { enum: ['new', 'old'] },
    id: text,
  })
  const envelope = object({ errors: listOf(object({ code: text })), result: listOf(ref('Thing')) })
  const { gateway } = await shop({ spec: specOf({ 'GET /things': returning(envelope) }, { Thing }) })
  const [{ returns }] = (await gateway.search({ query: 'things by humidity' })).hits
  for (const part of ['shelf_humidity?: number', "status?: 'new'|'old'", 'id?: string', '…Thing'])
    expect(returns).toContain(part)
  expect(returns).not.toContain('_url')
  expect((await gateway.search({ query: 'Thing', detail: 'full' })).types.Thing).toContain('part39_url')
})

test('a long enum shows that it was cut, and keeps the value that was asked for', async () => {
  const values = [...Array.from({ length: 400 }, (_, at) => `tint${at}`), 'vermilion']
  const { args } = await hitFor(
    { parameters: [parameter('query', 'tint', { enum: values })] },
    { query: 'vermilion things' },
  )
  expect(args).toMatch(/tint\?: 'vermilion'\|'tint0'.*\|…/)
})

test('many alternatives merge into one object, and a few stay apart', async () => {
  const variant = (at) => object({ kind: { const: `k${at}` }, [`only${at}`]: text }, ['kind', `only${at}`])
  expect((await hitFor(taking({ oneOf: [0, 1].map(variant) }))).args).toBe(
    "{ body: { kind: 'k0', only0: string }|{ kind: 'k1', only1: string } }",
  )
  expect((await hitFor(taking({ oneOf: [0, 1, 2, 3].map(variant) }))).args).toBe(
    "{ body: { /* needs only0 for kind 'k0', or only1 for kind 'k1', or only2 for kind 'k2', or only3 for kind 'k3' */ kind: 'k0'|'k1'|'k2'|'k3', only0?: string, only1?: string, only2?: string, only3?: string } }",
  )
})

test.each([
  ['objects', (next) => object({ left: next, right: next }, ['left', 'right'])],
  ['unions', (next) => ({ oneOf: [next, listOf(next), { additionalProperties: next }] })],
  [
    'unions of anonymous unions',
    (next) => ({ oneOf: [listOf({ oneOf: [next, text] }), { additionalProperties: listOf(next) }] }),
  ],
  ['intersections', (next) => ({ allOf: [next, object({ more: next })] })],
])('%s that multiply at each level and end in a cycle stay within the budget', async (_, level) => {
  const schemas = many(60, (at) => [`Level${at}`, level(ref(`Level${(at + 1) % 60}`))])
  const { gateway } = await shop({
    spec: specOf({ 'POST /tree': { ...taking(ref('Level0')), ...returning(ref('Level0')) } }, schemas),
  })
  for (const query of ['tree', 'POST /tree']) {
    const answer = await gateway.search({ query, detail: 'full' })
    expect(answer.hits[0].args).toContain('body')
    expect(tokensOf(answer)).toBeLessThanOrEqual(5000)
  }
  expect(tokensOf(await gateway.search({ query: 'Level0' }))).toBeLessThanOrEqual(2000)
})

test('odd names and descriptions stay text', async () => {
  const properties = JSON.parse('{"__proto__":{"type":"string"},"it\'s":{"enum":["a\'b","c\\"d"]}}')
  properties.q = { ...text, description: 'Matches paths like src/*/index <script>alert(1)</script> &amp; more.' }
  expect((await hitFor(taking(object(properties)))).args).toMatchSnapshot()
})

test.each([
  ['Set when updating. Must be REPLACE or DELETE. With DELETE, all is lost.', 'Must be REPLACE or DELETE'],
  ['The level. Teams only. We accept: `pull`, `push` and `admin`.', 'We accept: pull, push and admin'],
  ['The level:\n* `low` - a little\n* `high` - a lot', 'low, high'],
  ['The level. It is formatted as `heads/<name>`.', 'It is formatted as heads/<name>'],
  ['How far the crane lifts. Cannot be used with `height` or `depth`.', 'How far the crane lifts'],
])('the note for %j is the part that a call depends on', async (description, note) => {
  const { args } = await hitFor(taking(object({ level: { ...text, description } })))
  expect(args).toContain(`level?: string /* ${note} */`)
})

test('a path parameter gets the syntax that the operation gives for it', async () => {
  const description = 'Gives one. The `ref` must be formatted as `heads/<name>`.'
  const parameters = [parameter('path', 'ref', text, { required: true })]
  const { gateway } = await shop({ spec: specOf({ 'GET /things/{ref}': { description, parameters } }) })
  expect((await gateway.search({ query: 'things' })).hits[0].args).toContain('heads/<name>')
})

test('a nested object that is cut keeps its ids', async () => {
  const owner = object({ label: text, ref: text, repo: text, sha: text, user: text })
  const { returns } = await hitFor(returning(object({ id: text, owner, ...many(80, (at) => [`part${at}`, text]) })))
  expect(returns).toContain('owner?: { ref?: string, sha?: string, … }')
})

test('a response adds to the type that the request spelled out', async () => {
  const { gateway } = await shop({ spec: LIBRARY })
  const [{ args, returns }] = (await gateway.search({ query: 'add a book' })).hits
  expect(args).toContain('/* Book */')
  expect(returns).toBe('{ id: number, …Book }')
})

test('merged alternatives say what each requires, and the check goes by the tag', async () => {
  const kind = (name) =>
    object({ type: { enum: [name] }, [name]: text, note: { ...text, readOnly: name === 'wire' } }, ['type', name])
  const body = { oneOf: ['card', 'cash', 'check', 'wire'].map(kind) }
  const either = { ...object({ url: text, html: text }), oneOf: [{ required: ['url'] }, { required: ['html'] }] }
  const stored = {
    required: ['id', 'name', 'made'],
    oneOf: [1, 2].map((n) => object({ id: text, name: text, made: { readOnly: true }, [`f${n}`]: text })),
  }
  const operations = { 'POST /payments': taking(body), 'POST /pages': taking(either), 'POST /records': taking(stored) }
  const { gateway, failure, result } = await shop({ spec: specOf(operations) })
  const argsOf = async (query) => (await gateway.search({ query })).hits[0].args
  expect(await argsOf('POST /payments')).toMatch(/needs card for type 'card', or cash for type 'cash'.*note\?: string/)
  expect(await argsOf('POST /pages')).toContain('/* needs url, or html */')
  expect(await argsOf('POST /records')).toContain('{ name: string, id?: string, f1?: string }')
  const wrongKind = 'shop.post("/payments", { body: { type: "cash", card: "x" } })'
  expect((await failure(wrongKind)).message).toContain('needs body.cash')
  expect((await failure('shop.post("/pages", { body: {} })')).message).toContain('needs body.url or body.html')
  await result('shop.post("/records", { body: { name: "a" } })')
})

test('parameters that every operation has are shown in full only', async () => {
  const standard = ['alt', 'callback', 'prettyPrint', 'quotaUser'].map((name) => parameter('query', name, text))
  const operations = Object.fromEntries(
    Array.from({ length: 10 }, (_, i) => [`POST /area${i}`, { parameters: standard }]),
  )
  operations['GET /things'] = { parameters: [...standard, parameter('query', 'label', text)] }
  const { gateway } = await shop({ spec: specOf(operations) })
  const argsFor = async (detail) => (await gateway.search({ query: 'list things', detail })).hits[0].args
  expect(await argsFor('auto')).toBe('{ query?: { label?: string, … } }')
  expect(await argsFor('full')).toContain('quotaUser?: string')
})

test('a type is found by its name where an operationId differs from it only in case', async () => {
  const operations = { 'POST /notes': { operationId: 'createNote', ...taking(ref('CreateNote')) } }
  const { gateway } = await shop({ spec: specOf(operations, { CreateNote: object({ text }) }) })
  expect((await gateway.search({ query: 'CreateNote' })).types).toEqual({ CreateNote: '{ text?: string }' })
  expect((await gateway.search({ query: 'createNote' })).hits[0].op).toBe('POST /notes')
})
