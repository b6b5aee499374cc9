import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { accepts, fields, inPath, inQuery, integer, text } from './specs.ts'

const JSON_TYPE = 'application/json'
const FORM = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'
const LOST = '1234567890123456789'
const int64 = { ...integer, format: 'int64' }
const binary = { ...text, format: 'binary' }
const listOf = (items) => ({ type: 'array', items })
const takes = (type, properties, encoding?) => ({
  requestBody: { content: { [type]: { schema: fields(properties), encoding } } },
})

async function send(api, call) {
  await api.result(`shop.${call}`)
  return api.requests.at(-1)
}

/** The parts of a multipart request, with a file as `<filename: content>`. */
async function sendParts(api, call) {
  const { bytes, headers } = await send(api, call)
  const form = await new Response(bytes, { headers: { 'content-type': headers['content-type'] } }).formData()
  const show = async (part) => (typeof part === 'string' ? part : `<${part.name}: ${await part.text()}>`)
  return (await Promise.all([...form].map(async ([name, part]) => `${name}=${await show(part)}`))).join(' ')
}

async function sendQuery(api, call) {
  await send(api, call)
  return decodeURIComponent(api.lines().at(-1).split('?')[1] ?? '')
}

async function expectRefused(api, words, calls) {
  const before = api.requests.length
  for (const call of calls) {
    const { error } = await api.gateway.execute({ code: `shop.${call}` })
    expect.soft(`${error?.code} ${error?.message} ${error?.hint}`, call).toMatch(/^invalid_request/)
    expect.soft(`${error?.message} ${error?.hint}`, call).toMatch(words)
  }
  expect(api.requests.length).toBe(before)
}

const numbers = {
  'GET /points/{timestamp}': { parameters: [inPath('timestamp', { schema: int64 })] },
  'GET /users/{user}': {},
  'GET /things': {
    parameters: [
      inQuery('before', { ...text, format: 'snowflake' }),
      inQuery('after', int64, { description: 'The ID of the last message.' }),
      inQuery('start', int64),
      inQuery('mark', int64, { description: 'Nanoseconds since the epoch.' }),
      inQuery('filter', { type: 'object' }, { style: 'deepObject' }),
    ],
  },
  'POST /things': takes(JSON_TYPE, {
    owner: int64,
    quota: int64,
    ratio: { type: 'number' },
    userId: { type: 'number' },
  }),
}

test('an id that has lost digits is refused wherever it is', async () => {
  await expectRefused(await shop({ operations: numbers }), /loses digits.*string or a BigInt/, [
    `get('/users/{user}', { params: { user: -${LOST} } })`,
    `get('/users/{user}', { params: { user: 9007199254740993 } })`,
    `get('/things', { query: { before: 1700000000123456789 } })`,
    `get('/things', { query: { after: 1700000000123456789 } })`,
    `get('/things', { query: { filter: { id: { _in: [1, 1e18] } } } })`,
    `get('/things', { headers: { 'X-Account-ID': 1e18 } })`,
    ...['userId: 1e18', 'channelIDs: [1e18]', 'a: [{ user_id: 1e18 }]', `owner: ${LOST}`, `members: [${LOST}]`].map(
      (field) => `post('/things', { body: { ${field} } })`,
    ),
    `post('/things', { body: [${LOST}] })`,
  ])
})

test('a time in nanoseconds, a float, a round number and an exact id are sent', async () => {
  const api = await shop({ operations: numbers })
  await send(api, `get('/points/{timestamp}', { params: { timestamp: 1700000000123456789 } })`)
  expect(await sendQuery(api, `get('/things', { query: { start: 1700000000123456789, mark: ${LOST} } })`)).toBe(
    'start=1700000000123456800&mark=1234567890123456800',
  )
  for (const [field, sent] of [
    [`timeUnixNano: ${LOST}`, '1234567890123456800'],
    [`created_at: { gte: ${LOST} }`, '1234567890123456800'],
    [`ratio: ${LOST}`, '1234567890123456800'],
    ['other: 1e30 / 3', '3.333333333333333e+29'],
    ['quota: 1e18', '1000000000000000000'],
    [`owner: ${LOST}n`, LOST],
  ])
    expect((await send(api, `post('/things', { body: { ${field} } })`)).body).toContain(`:${sent}}`)
  expect((await send(api, `post('/things', { body: '{"id":${LOST}}' })`)).body).toContain(LOST)
})

test('an undefined that would empty a nested condition is refused', async () => {
  await expectRefused(await shop({ operations: numbers }), /is (undefined|null), which would leave .* empty/, [
    `get('/things', { query: { filter: { author: { _eq: undefined } } } })`,
    `get('/things', { query: { filter: { state: 'open', author: { _eq: null } } } })`,
    `get('/things', { query: { 'filter[author]': { _eq: undefined } } })`,
    `get('/things', { query: { filter: { id: { _in: [undefined] } } } })`,
    `post('/things', { body: { where: { OR: [{ a: 1 }, { b: undefined }] } } })`,
  ])
})

const filtered = { 'GET /things': { parameters: [inQuery('ids', listOf(integer))] } }

test('a query list of nothing but undefined is refused, because the filter would be lost', async () => {
  await expectRefused(await shop({ operations: filtered }), /query\.ids is an empty list/, [
    `get('/things', { query: { ids: [undefined] } })`,
    `get('/things', { query: { ids: [null, undefined] } })`,
    `paginate('/things', { query: { ids: [undefined] } })`,
  ])
})

test('a query list that has other values is sent without its undefined', async () => {
  const api = await shop({ operations: filtered })
  expect(await sendQuery(api, `get('/things', { query: { ids: [1, undefined, 2] } })`)).toBe('ids=1&ids=2')
})

test('an optional field may be undefined', async () => {
  const api = await shop({ operations: numbers })
  expect(await sendQuery(api, `get('/things', { query: { filter: { state: undefined } } })`)).toBe('')
  expect(await sendQuery(api, `get('/things', { query: { filter: { n: { gt: 1, lt: undefined } } } })`)).toBe(
    'filter[n][gt]=1',
  )
  const { body } = await send(api, `post('/things', { body: { a: { b: undefined }, c: { d: {}, e: { f: null } } } })`)
  expect(body).toBe('{"a":{},"c":{"d":{},"e":{"f":null}}}')
})

test('a file is sent as a file, however the spec marks it', async () => {
  const properties = {
    old: { ...text, format: 'file' },
    typed: { ...text, contentMediaType: 'image/png' },
    scan: text,
    note: text,
    many: listOf(binary),
    user: fields({ name: text, avatar: binary }),
    meta: fields({ key: { ...text, format: 'byte' } }),
  }
  const encoding = { scan: { contentType: 'application/pdf' }, note: { contentType: 'application/sdp' } }
  const api = await shop({ operations: { 'POST /files': takes(MULTIPART, properties, encoding) } })
  for (const [body, parts] of [
    [`old: 'a', typed: 'b', scan: 'c', note: 'd'`, 'old=<old: a> typed=<typed: b> scan=<scan: c> note=d'],
    [`many: [{ data: 'a' }, 'b']`, 'many=<many: a> many=<many: b>'],
    [`user: { name: 'n', avatar: { filename: 'a.png', data: 'x' } }`, 'user[name]=n user[avatar]=<a.png: x>'],
    [`meta: { key: new Uint8Array([1]) }`, 'meta={"key":"AQ=="}'],
  ])
    expect(await sendParts(api, `post('/files', { body: { ${body} } })`)).toBe(parts)
  await expectRefused(api, /must be a file/, [`post('/files', { body: { many: [{ filename: 'a', content: 'b' }] } })`])
})

test('where the spec lists only JSON, a text file is a file unless the schema has its fields', async () => {
  const properties = { attachment: fields({ filename: text, data: text }), blob: { ...text, format: 'byte' } }
  const api = await shop({ operations: { 'POST /mail': takes(JSON_TYPE, properties) } })
  const file = `{ filename: 'a.csv', data: 'a,b' }`
  expect(await sendParts(api, `post('/mail', { body: { file: ${file} } })`)).toBe('file=<a.csv: a,b>')
  expect((await send(api, `post('/mail', { body: { attachment: ${file} } })`)).body).toBe(
    '{"attachment":{"filename":"a.csv","data":"a,b"}}',
  )
  await expectRefused(api, /base64/, [`post('/mail', { body: { blob: ${file} } })`])
})

test('a file that is the whole body is sent without its wrapper', async () => {
  const operations = {
    'PUT /raw': accepts({ 'application/octet-stream': binary }),
    'PUT /either': accepts({ [JSON_TYPE]: fields({ url: text }), 'text/csv': text }),
  }
  const api = await shop({ operations })
  const json = await send(api, `put('/raw', { body: { filename: 'a', contentType: '${JSON_TYPE}', data: '[1]' } })`)
  const csv = await send(api, `put('/either', { body: { filename: 'a', data: 'a,b' } })`)
  expect([json, csv].map(({ headers, body }) => [headers['content-type'], body])).toEqual([
    [JSON_TYPE, '[1]'],
    ['text/csv', 'a,b'],
  ])
})

const lines = listOf(fields({ sku: text }))
const range = fields({ from: text })
const nested = {
  lines,
  texts: listOf(text),
  'zones[]': listOf(integer),
  'tags[]': text,
  created: range,
  updated: range,
}
const exploded = Object.fromEntries(['lines', 'texts', 'created', 'updated'].map((name) => [name, { style: 'form' }]))
const nesting = {
  'GET /things': { parameters: Object.entries(nested).map(([name, schema]) => inQuery(name, schema)) },
  'POST /form': takes(FORM, nested, exploded),
  'POST /parts': takes(MULTIPART, nested, exploded),
}

test.for([
  [`lines: [{ sku: 'x' }, { sku: 'y' }]`, 'lines[0][sku]=x lines[1][sku]=y'],
  [`zones: [1, 2], 'tags[]': ['a', 'b']`, 'zones[]=1 zones[]=2 tags[]=a tags[]=b'],
  [`lines: [{ 'ids[]': [1, 2] }]`, 'lines[0][ids][0]=1 lines[0][ids][1]=2'],
  [`created: { from: 'a' }`, 'from=a'],
])('%s has the same distinct names in a query, a form and multipart', async ([values, pairs]) => {
  const api = await shop({ operations: nesting })
  const query = await sendQuery(api, `get('/things', { query: { ${values} } })`)
  const form = decodeURIComponent((await send(api, `post('/form', { body: { ${values} } })`)).body)
  const parts = await sendParts(api, `post('/parts', { body: { ${values} } })`)
  expect([query, form, parts].map((sent) => sent.replaceAll('&', ' '))).toEqual([pairs, pairs, pairs])
})

test('objects in a list of strings are each sent as JSON', async () => {
  const api = await shop({ operations: nesting })
  expect(await sendQuery(api, `get('/things', { query: { texts: [{ a: 1 }, { a: 2 }] } })`)).toBe(
    'texts={"a":1}&texts={"a":2}',
  )
})

test('two values that would share a name are refused', async () => {
  const both = `{ created: { from: 'a' }, updated: { from: 'b' } }`
  await expectRefused(await shop({ operations: nesting }), /both be sent as "from"/, [
    `get('/things', { query: ${both} })`,
    `get('/things?from=b', { query: { created: { from: 'a' } } })`,
    `post('/form', { body: ${both} })`,
    `post('/parts', { body: ${both} })`,
  ])
})

test('a list is joined by its own delimiter, which no item may hold', async () => {
  const operations = {
    'GET /things': { parameters: [inQuery('tags', listOf(text), { style: 'pipeDelimited' })] },
    'POST /parts': takes(MULTIPART, { tags: listOf(text) }, { tags: { style: 'pipeDelimited' } }),
  }
  const api = await shop({ operations })
  expect(await sendParts(api, `post('/parts', { body: { tags: ['a', 'b'] } })`)).toBe('tags=a|b')
  await expectRefused(api, /separates its items/, [`get('/things', { query: { tags: ['a|b', 'c'] } })`])
})

test('text is sent in the charset that its type names, or refused', async () => {
  const api = await shop({ operations: { 'POST /notes': accepts({ 'text/plain; charset=ISO-8859-1': text }) } })
  expect([...(await send(api, `post('/notes', { body: 'é' })`)).bytes]).toEqual([0xe9])
  await expectRefused(api, /cannot be sent as ISO-8859-1/, [`post('/notes', { body: '€' })`])
})

const key = (schema, more = '') => ({ ...schema, description: `Note:\nThis is a Primary Key.<pk/>${more}` })
const table = (id) => accepts({ [JSON_TYPE]: fields({ id, name: text }, ['id', 'name']) })
const habits = {
  'POST /serials': table(key(integer)),
  'POST /tickets': table({ ...text, description: 'Auto-generated by the server.' }),
  'POST /countries': table(key(text)),
  'POST /profiles': table(key(integer, "<fk table='users' column='id'/>")),
  'GET /pages': { parameters: [inQuery('pageable', fields({ page: integer }), { required: true })] },
  'GET /areas': { parameters: [inQuery('box', fields({ north: integer }, ['north']), { required: true })] },
}

test('a generated key and an object of optional fields may be left out', async () => {
  const api = await shop({ operations: habits })
  for (const path of ['/serials', '/tickets'])
    expect((await send(api, `post('${path}', { body: { name: 'a' } })`)).body).toBe('{"name":"a"}')
  expect(await sendQuery(api, `get('/pages')`)).toBe('')
  await expectRefused(api, /needs (body\.id|query\.box)/, [
    `post('/countries', { body: { name: 'a' } })`,
    `post('/profiles', { body: { name: 'a' } })`,
    `get('/areas')`,
  ])
})

test('signatures require what the checks require', async () => {
  const { gateway } = await shop({ operations: habits })
  for (const [query, member] of [
    ['POST /serials', /\bid\?: /],
    ['POST /countries', /\bid: /],
    ['GET /pages', /pageable\?: /],
    ['GET /areas', /box: /],
  ])
    expect(JSON.stringify((await gateway.search({ query, limit: 1 })).hits[0])).toMatch(member)
})
