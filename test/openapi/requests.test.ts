import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { specWith, upstream } from '../support/scene.ts'
import { accepts, fields, inPath, inQuery, text } from './specs.ts'

/** Each call must put exactly the given request line on the wire. */
async function expectLines(api, cases) {
  for (const [code, line] of cases) {
    const before = api.requests.length
    const answer = await api.gateway.execute({ code })
    expect.soft(answer.error ?? api.lines().slice(before), code).toEqual([line])
  }
}

/** Each call must fail with the given code and words, and send nothing. */
async function expectRefusals(api, cases) {
  const before = api.requests.length
  for (const [code, errorCode, words = /./] of cases) {
    const { error } = await api.gateway.execute({ code })
    expect.soft(error?.code, code).toBe(errorCode)
    expect.soft(`${error?.message} ${error?.hint}`, code).toMatch(words)
  }
  expect(api.lines().slice(before)).toEqual([])
}

test('a path is a template, a filled-in path or a URL under the base', async () => {
  const server = await upstream()
  const operations = {
    'GET /users/{id}': { parameters: [inQuery('full')] },
    'GET /users/me': { parameters: [inQuery('mine')] },
    'GET /zones/': {},
    'DELETE /pods': {},
    'DELETE /pods/{name}': {},
    'GET /files/{path}': { parameters: [inPath('path', { 'x-multi-segment': true })] },
    'GET /files/{path}/history': { parameters: [inPath('path', { 'x-multi-segment': true }), inQuery('n')] },
    'GET /v1/{+name}:fetch': {},
    'GET /calls/{sid}.json': {},
    'POST /me/microsoft.graph.sendMail': {},
    "GET /reports/usage(period='{period}')": {},
    'GET /#Action=List': { parameters: [inQuery('Action', text, { required: true })] },
    'POST /runs?beta=true': {},
  }
  const api = { ...(await shop({ operations, api: { baseUrl: `${server.url}/base/` } })), ...server }
  await expectLines(api, [
    ['shop.get("/users/{id}", { params: { id: "a/b é", full: true } })', 'GET /base/users/a%2Fb%20%C3%A9?full=true'],
    ['shop.get("/users/{userId}", { params: { userId: 7n } })', 'GET /base/users/7'],
    ['shop.get("users/me?mine=a b")', 'GET /base/users/me?mine=a%20b'],
    ['shop.get("/users/100%")', 'GET /base/users/100%25'],
    ['shop.get("/base/users/7")', 'GET /base/users/7'],
    [`shop.get("${server.url}/base/users/7?full=1")`, 'GET /base/users/7?full=1'],
    ['shop.get("/zones")', 'GET /base/zones/'],
    ['shop.get("/files/{path}", { params: { path: "a b/c.md" } })', 'GET /base/files/a%20b/c.md'],
    ['shop.get("/files/a/b/history?n=1")', 'GET /base/files/a/b/history?n=1'],
    ['shop.get("/v1/{+name}:fetch", { params: { name: "shelves/1" } })', 'GET /base/v1/shelves/1:fetch'],
    ['shop.get("/v1/shelves/1:fetch")', 'GET /base/v1/shelves/1:fetch'],
    ['shop.post("/me/sendMail")', 'POST /base/me/sendMail'],
    ['shop.post("/me/microsoft.graph.sendMail")', 'POST /base/me/microsoft.graph.sendMail'],
    [`shop.get("/reports/usage(period='D7')")`, "GET /base/reports/usage(period='D7')"],
    ['shop.get("/#Action=List")', 'GET /base/?Action=List'],
    ['shop.post("/runs")', 'POST /base/runs?beta=true'],
  ])
  await expectRefusals(api, [
    ...[
      '/pods/',
      '/pods//',
      '/pods/.',
      '/pods/%2e%2E',
      '/pods/..%2Fx',
      '/pods/..;',
      '/pods/a#b',
      '/pods/undefined',
    ].map((path) => [`shop.delete("${path}", { validate: false })`, 'invalid_request']),
    ...['""', '"."', '".."', 'undefined', 'null', '[]', '{ id: 1 }', 'NaN'].map((name) => [
      `shop.delete("/pods/{name}", { params: { name: ${name} } })`,
      'invalid_request',
    ]),
    ['shop.get("/files/{path}", { params: { path: "a/../b" } })', 'invalid_request'],
    ['shop.get("/calls/.json")', 'invalid_request'],
    ['shop.get("/#Action=List", { query: { Action: "Delete" }, validate: false })', 'invalid_request', /fixed/],
    ['shop.get("/users/:id", { params: { id: 1 } })', 'invalid_request', /\/users\/\{id\}/],
    [`shop.get("${server.url}/users/7")`, 'invalid_request', /base URL/],
    [`shop.get("${server.url}/base/x/../users/7")`, 'invalid_request'],
    ['shop.get("/user/7")', 'unknown_operation', /Nearest: GET \/users\/\{id\}/],
    ['shop.put("/users/7")', 'unknown_operation', /takes GET/],
  ])
})

test('rules hold however a path is spelled', async () => {
  const rules = [
    { match: 'GET /admin/**', action: 'deny' },
    { match: 'GET /files/*/secret', action: 'deny' },
    { match: 'POST /me/microsoft.graph.wipe', action: 'deny' },
    { match: 'DELETE /files/*', action: 'allow' },
  ]
  const operations = {
    'GET /{method}': {},
    'GET /auth.revoke': { summary: 'Revokes a token' },
    'GET /files/{name}/secret': {},
    'DELETE /files/{name}': {},
    'DELETE /files/{name}/lock': {},
    'POST /me/microsoft.graph.wipe': {},
  }
  const api = await shop({ operations, api: { rules, unlisted: 'allow' }, config: { writes: 'deny' } })
  const spellings = [
    '/%61dmin/keys',
    '/ADMIN/keys',
    '/admin%2Fkeys',
    '/admin\\\\keys',
    '/admin;x=1/keys',
    '/%2561dmin/keys',
  ]
  await expectRefusals(api, [
    ...[...spellings, '/admin./keys', '/admin%20/keys', '/ａdmin/keys'].map((path) => [
      `shop.get('${path}')`,
      'denied',
    ]),
    ['shop.get("/files/{name}/secret", { params: { name: "a/b" } })', 'denied'],
    ['shop.get("/{method}", { params: { method: "auth.revoke" } })', 'denied'],
    ['shop.get("/auth.revoke;x")', 'denied'],
    ['shop.head("/auth.revoke")', 'denied'],
    ['shop.post("/me/wipe")', 'denied'],
    ['shop.delete("/files/{name}", { params: { name: "a/lock" } })', 'denied'],
    ['shop.get("/other?_method=DELETE")', 'invalid_request'],
  ])
  await expectLines(api, [['shop.delete("/files/{name}", { params: { name: "a/b" } })', 'DELETE /files/a%2Fb']])
})

test('checks catch mistakes and let correct calls through', async () => {
  const person = fields({ id: { ...text, readOnly: true }, '@odata.type': text, name: text }, [
    'id',
    '@odata.type',
    'name',
  ])
  const order = fields({ title: text, token: text, to: { type: 'array', items: person } }, ['title', 'token', 'ghost'])
  const operations = {
    'GET /things': {
      parameters: [
        inQuery('state', { enum: ['open', 'closed'] }),
        inQuery('tags', { type: 'array', items: { enum: ['a', 'b'] } }),
        inQuery('users'),
        inQuery('ids[]', { type: 'array' }),
        inQuery('filter', { type: 'object' }, { style: 'deepObject' }),
        inQuery('$select', { type: 'array', items: { enum: ['id'] } }, { explode: false }),
        inQuery('token', text, { required: true }),
        { name: 'X-Version', in: 'header', required: true, schema: text },
      ],
    },
    'GET /orgs/{org}': { parameters: [inQuery('v', text, { required: true })] },
    'POST /orders': accepts({ 'application/json': order }, { required: true }),
    'PATCH /orders': accepts({ 'application/json': order }),
    'POST /either': accepts({
      'application/json': { oneOf: [fields({ a: text }, ['a']), fields({ b: text }, ['b'])] },
    }),
  }
  const auth = { type: 'bearer', token: 'a-made-up-token' }
  const api = await shop({ operations, api: { auth, headers: { 'X-Version': '3' }, defaults: { org: 'acme' } } })
  await expectLines(api, [
    ['shop.get("/things", { query: { state: "open", tags: ["a", "b"] } })', 'GET /things?state=open&tags=a&tags=b'],
    [
      'shop.get("/things", { query: { users: ["x", "y"], ids: [1], state: null } })',
      'GET /things?users=x,y&ids%5B%5D=1',
    ],
    [
      'shop.get("/things", { query: { "filter[a]": 1, $select: ["x"], $top: 1 } })',
      'GET /things?filter%5Ba%5D=1&$select=x&$top=1',
    ],
    [
      'shop.get("/things?state=closed", { query: new URLSearchParams({ users: "x" }) })',
      'GET /things?state=closed&users=x',
    ],
    ['shop.get("/things", { query: { state: "new", x: 1 }, validate: false })', 'GET /things?state=new&x=1'],
    ['shop.get("/orgs/{org}", { query: { v: 1 } })', 'GET /orgs/acme?v=1'],
    ['shop.post("/orders", { body: { title: "t", to: [{ name: "n" }] } })', 'POST /orders'],
    ['shop.patch("/orders", { body: {} })', 'PATCH /orders'],
    ['shop.post("/either", { body: { b: "b" } })', 'POST /either'],
  ])
  const headers = [
    'Authorization',
    'Host',
    'x_http_method_override',
    'Impersonate-User',
    'Sudo',
    'x-version',
    'Content-Length',
  ]
  await expectRefusals(api, [
    ['shop.get("/things", { query: { stat: "open" } })', 'invalid_request', /Did you mean "state"/],
    ['shop.get("/things?state=opened")', 'invalid_request', /open, closed/],
    ['shop.get("/things", { query: { tags: ["a", "c"] } })', 'invalid_request', /"c"/],
    ['shop.get("/things", { querry: {} })', 'invalid_request', /Did you mean "query"/],
    ['shop.get("/things", { body: { state: "open" } })', 'invalid_request', /query/],
    ['shop.get("/things", { query: { users: Array(30000).fill(1) } })', 'invalid_request', /20000/],
    ['shop.get("/orgs/{org}")', 'invalid_request', /query\.v/],
    ['shop.get("/orgs/{org}", { params: { org: undefined }, query: { v: 1 } })', 'invalid_request', /undefined/],
    ['shop.post("/orders", { data: {} })', 'invalid_request', /Did you mean "body"/],
    ['shop.post("/orders")', 'invalid_request', /body\.title/],
    ['shop.post("/orders", { body: { titel: "t" } })', 'invalid_request', /"title" for "titel"/],
    ['shop.post("/orders", { body: { title: "t", to: [{}] } })', 'invalid_request', /body\.to\[0\]\.name/],
    ['shop.post("/orders", { query: { title: "t" } })', 'invalid_request', /belongs in body/],
    ['shop.post("/either", { body: {} })', 'invalid_request', /body\.a/],
    ...headers.map((name) => [
      `shop.get("/things", { headers: { "${name}": "1" }, validate: false })`,
      'invalid_request',
    ]),
  ])
})

test('a body is written in the type that fits it', async () => {
  const int64 = { type: 'integer', format: 'int64' }
  const upload = fields({ file: { type: 'string', format: 'binary' }, tags: { type: 'array' } })
  const patches = ['application/json-patch+json', 'application/merge-patch+json', 'application/json']
  const operations = {
    'POST /json': accepts({
      'application/xml': {},
      'application/json': fields({ ids: { items: int64 }, label: text, blob: { ...text, format: 'byte' } }),
    }),
    'POST /form': accepts({ 'application/x-www-form-urlencoded': fields({ blocks: text }) }),
    'POST /upload': accepts({ 'application/json': {}, 'multipart/form-data': upload }),
    'PATCH /patch': accepts(Object.fromEntries(patches.map((type) => [type, {}]))),
    'PUT /image': accepts({ 'image/*': {} }),
    'POST /lines': accepts({ 'application/x-ndjson': {} }),
    'POST /xml': accepts({ 'application/xml': {} }),
  }
  const api = await shop({ operations })
  const big = '9007199254740993'
  for (const [call, type, body] of [
    [
      `post('/json', { body: { ids: ['${big}', 5n], label: ${big}n } })`,
      'application/json',
      `{"ids":[${big},5],"label":"${big}"}`,
    ],
    [`post('/json', { body: '{"label": "a"}' })`, 'application/json', '{"label": "a"}'],
    [`post('/json', { body: { blob: new Uint8Array([1, 2]) } })`, 'application/json', '{"blob":"AQI="}'],
    [`post('/json', { body: 'a,b', contentType: 'text/csv' })`, 'text/csv', 'a,b'],
    [
      `post('/form', { body: { a: { b: [{ c: 1 }] }, gone: null, blocks: [{ t: 1 }] } })`,
      'application/x-www-form-urlencoded',
      'a%5Bb%5D%5B0%5D%5Bc%5D=1&gone=&blocks=%5B%7B%22t%22%3A1%7D%5D',
    ],
    [`patch('/patch', { body: [] })`, patches[0], '[]'],
    [`patch('/patch', { body: { a: null } })`, patches[1], '{"a":null}'],
    [`put('/image', { body: { contentType: 'image/gif', data: new Uint8Array([71]) } })`, 'image/gif', 'G'],
    [`post('/lines', { body: [{ a: 1 }, 2] })`, 'application/x-ndjson', '{"a":1}\n2\n'],
  ]) {
    await api.result(`shop.${call}`)
    expect.soft([api.requests.at(-1).headers['content-type'], api.requests.at(-1).body], call).toEqual([type, body])
  }

  const multipart = `shop.post('/upload', { body: { file: 'text', tags: ['a', 'b'], 'x"\\r\\n': { filename: 'é".txt', data: '' } } })`
  await api.result(`await ${multipart}; await ${multipart}`)
  const [first, second] = api.requests.slice(-2)
  const form = await new Response(first.bytes, {
    headers: { 'content-type': first.headers['content-type'] },
  }).formData()
  expect([await form.get('file').text(), form.getAll('tags'), form.get('x"\r\n').name]).toEqual([
    'text',
    ['a', 'b'],
    'é".txt',
  ])
  expect(second.bytes).toEqual(first.bytes)
  await expectRefusals(api, [
    ['shop.post("/xml", { body: { a: 1 } })', 'invalid_request', /as a string/],
    ['shop.post("/form", { body: { _method: "DELETE" } })', 'invalid_request', /overrides the method/],
  ])
})

test("an operation's own server is kept only beside the spec's root server", async () => {
  const [root, uploads] = [await upstream(), await upstream()]
  const spec = specWith(
    { 'POST /assets': { servers: [{ url: `${uploads.url}/up` }] } },
    { servers: [{ url: root.url }] },
  )
  const atHome = await shop({ spec, api: { baseUrl: `${root.url}/v2` } })
  await atHome.result(`await shop.post('/assets'); await shop.post('${uploads.url}/up/assets')`)
  const elsewhere = await shop({ spec })
  await elsewhere.result('shop.post("/assets")')
  expect([uploads.lines(), elsewhere.lines()]).toEqual([['POST /up/assets', 'POST /up/assets'], ['POST /assets']])
})

test('what a script plainly means is sent, and a slip that would do harm is not', async () => {
  const list = { type: 'array', items: text }
  const operations = {
    'DELETE /things': { parameters: [inQuery('ids', list)] },
    'DELETE /things/{id}': {},
    'PUT /things/{id}': accepts({ 'application/json': fields({ body: text }) }),
    'POST /files': accepts({ 'multipart/form-data': fields({ file: { ...text, format: 'binary' } }) }),
    'GET /things': {
      parameters: [
        inQuery('page[size]'),
        inQuery('created', fields({}), { style: 'deepObject' }),
        inQuery('blocks'),
        inQuery('state', { ...text, enum: ['In Progress', 'Done'] }),
        { name: 'where', in: 'query', content: { 'application/json': {} } },
      ],
    },
    "GET /people('{id}')": {},
    'GET /contents/{path}': { parameters: [inPath('path', { 'x-multi-segment': true })] },
    'POST /v1/{topic}:publish': { operationId: 'bus.projects.topics.publish' },
  }
  const api = await shop({ operations })
  const id = '0a1b2c3d-0000-4000-8000-123456789abc'
  await expectLines(api, [
    ['shop.get("/things", { query: { page: { size: 5 } } })', 'GET /things?page%5Bsize%5D=5'],
    ['shop.get("/things", { query: { created: { gte: 1, lte: null } } })', 'GET /things?created%5Bgte%5D=1'],
    ['shop.get("/things", { query: { blocks: [{}, {}] } })', 'GET /things?blocks=%5B%7B%7D%2C%7B%7D%5D'],
    ['shop.get("/things", { query: { where: "{}" } })', 'GET /things?where=%7B%7D'],
    ['shop.get("/things", { query: { state: "In Progress,Done" } })', 'GET /things?state=In%20Progress%2CDone'],
    [`shop.get("/people('{id}')", { params: { id: "O'Neil" } })`, "GET /people('O''Neil')"],
    [`shop.delete("/things/{${id}}")`, `DELETE /things/%7B${id}%7D`],
    ['shop.delete("/things/{id}", { params: { id: "null" } })', 'DELETE /things/null'],
    ['shop.get("/contents")', 'GET /contents'],
    ['shop.post("/v1/projects/p/topics/t:publish")', 'POST /v1/projects/p/topics/t:publish'],
  ])
  await api.result('shop.get("/things", { headers: { Cookie: "a=b%3D" } })')
  expect(api.requests.at(-1).headers.cookie).toBe('a=b%3D')
  await expectRefusals(api, [
    ['shop.delete("/things", { query: { ids: [] } })', 'invalid_request', /empty list/],
    ['shop.delete("/things/" + null)', 'invalid_request', /"null" for id/],
    ['shop.get("/things?blocks=" + undefined)', 'invalid_request', /"undefined" for "blocks"/],
    ['shop.delete("/things/{id}", { params: { id: 1234567890123456789 } })', 'invalid_request', /loses digits/],
    ['shop.put("/things/1", { body: "Thanks" })', 'invalid_request', /takes an object.*body/],
    ['shop.put("/things/1", { body: { body: "key=[masked]" } })', 'invalid_request', /overwrite/],
    ['shop.post("/files", { body: { file: { filename: "a", content: "b" } } })', 'invalid_request', /must be a file/],
    ['shop.get("/contents/{path}", { params: { path: "" } })', 'invalid_request', /root folder/],
  ])
})

test('a rule for the files of a folder also holds for the folder itself', async () => {
  const api = await shop({
    operations: { 'GET /contents/{path}': { parameters: [inPath('path', { 'x-multi-segment': true })] } },
    api: { rules: [{ match: 'GET /contents/*', action: 'deny' }] },
  })
  await expectRefusals(api, [['shop.get("/contents")', 'denied']])
})
