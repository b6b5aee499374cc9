import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { accepts, fields, inQuery, text } from './specs.ts'

const FORM = 'application/x-www-form-urlencoded'
const open = fields({ _method: text, name: text })
const onlyPut = { ...text, enum: ['PUT'] }
const operations = {
  'POST /query': { parameters: [inQuery('_method')] },
  'GET /query': { parameters: [inQuery('_method')] },
  'POST /form': { summary: 'Change a thing', ...accepts({ [FORM]: open }) },
  'POST /json': accepts({ 'application/json': open }),
  'POST /parts': accepts({ 'multipart/form-data': open }),
  'POST /both': { parameters: [inQuery('_method')], ...accepts({ [FORM]: open }) },
  'POST /fixed': {
    parameters: [inQuery('_method', onlyPut, { required: true })],
    ...accepts({ [FORM]: fields({ _method: onlyPut, name: text }, ['_method']) }),
  },
  'POST /plain': {
    parameters: [inQuery('extra', { type: 'object' })],
    requestBody: { content: { [FORM]: { schema: {}, encoding: { extra: { style: 'form' } } } } },
  },
}
const callsWith = (method) => [
  `shop.post('/query', { query: { _method: '${method}' } })`,
  `shop.get('/query?%5Fmethod=${method}')`,
  `shop.post('/form', { body: '_method=${method}' })`,
  ...['/form', '/json', '/parts'].map((path) => `shop.post('${path}', { body: { _method: '${method}' } })`),
]

test('a rule for the overriding method holds, wherever _method is and in any case', async () => {
  const rules = [
    { match: 'POST /**', action: 'allow' },
    { match: 'DELETE /**', action: 'deny' },
  ]
  const api = await shop({ operations, api: { rules } })
  for (const code of callsWith('delete')) expect.soft((await api.failure(code)).code, code).toBe('denied')
  expect(api.requests).toEqual([])
  for (const code of callsWith('PUT')) await api.result(code)
  expect(api.requests).toHaveLength(6)
})

test('a rule for the real method holds too', async () => {
  const rules = [
    { match: 'PUT /**', action: 'allow' },
    { match: 'POST /**', action: 'deny' },
  ]
  const api = await shop({ operations, api: { rules } })
  expect((await api.failure(`shop.post('/form', { body: { _method: 'PUT' } })`)).code).toBe('denied')
})

test('the call stays a write', async () => {
  const { gateway } = await shop({ operations, api: { rules: [{ match: '* /**', action: 'read' }] } })
  for (const code of [`shop.post('/query?_method=GET')`, `shop.get('/query?_method=DELETE')`])
    expect((await gateway.execute({ code })).writes).toHaveLength(1)
})

test('a required _method with one value is filled in', async () => {
  const api = await shop({ operations })
  await api.result(`shop.post('/fixed', { body: { name: 'a' } })`)
  expect([api.lines(), api.requests[0].body]).toEqual([['POST /fixed?_method=PUT'], 'name=a&_method=PUT'])
})

test('a _method that is undeclared or unclear is refused, whatever validate says', async () => {
  const api = await shop({ operations })
  const part = '--b\\r\\nContent-Disposition: form-data; name="_method"\\r\\n\\r\\nDELETE\\r\\n--b--'
  for (const [path, options] of [
    ['/plain', `query: { _method: 'PUT' }`],
    ['/plain', `query: { extra: { _method: 'PUT' } }`],
    ['/plain', `body: { extra: { _method: 'PUT' } }`],
    ['/plain', `body: { _METHOD: 'PUT' }`],
    ['/plain', `body: { '.method': 'PUT' }`],
    ['/plain', `body: new TextEncoder().encode('a=1&_method=PUT')`],
    ['/form', `query: { _method: 'PUT' }`],
    ['/form', `body: { _method: ['PUT', 'DELETE'] }`],
    ['/form', `body: { _method: 'DELETE ' }`],
    ['/json', `body: { _method: ['DELETE'] }`],
    ['/json', `body: '{"_method":"DELETE","_method":"PUT"}'`],
    ['/parts', `body: '${part}', contentType: 'multipart/form-data; boundary=b'`],
    ['/both', `query: { _method: 'PUT' }, body: { _method: 'DELETE' }`],
    ['/fixed', `query: { _method: 'DELETE' }, body: { _method: 'DELETE' }`],
  ]) {
    const error = await api.failure(`shop.post('${path}', { ${options}, validate: false })`)
    expect.soft(`${error.code}: ${error.message}`, options).toMatch(/^invalid_request: .*method/i)
  }
  expect(api.requests).toEqual([])
})

test('the approver is told the method, and approve_similar covers no other', async () => {
  const { gateway, requests } = await shop({ operations, config: { writes: 'confirm', approver: 'agent' } })
  const code = `for (const _method of ['PUT', 'put', 'DELETE']) await shop.post('/form', { body: { _method } })`
  const first = await gateway.execute({ code })
  const [before] = await gateway.pauses.list('local')
  await gateway.execute({ resume: first.run, decision: 'approve_similar' })
  const [after] = await gateway.pauses.list('local')
  expect([before, after].map(({ pending }) => pending[0].summary)).toEqual([
    'Acts as PUT, by _method: Change a thing',
    'Acts as DELETE, by _method: Change a thing',
  ])
  expect(requests).toHaveLength(2)
})

test('a redirect cannot turn a read into a deletion', async () => {
  const reply = () => ({ status: 302, headers: { location: '/query?_method=DELETE' } })
  const api = await shop({ operations, reply })
  expect((await api.failure(`shop.get('/query')`)).code).toBe('denied')
  expect(api.requests).toHaveLength(1)
})
