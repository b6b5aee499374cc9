import { expect, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'
import { scratch, specWith, upstream } from '../support/scene.ts'

const securedBy = (scheme) =>
  specWith(
    { 'GET /things': {}, 'POST /things': {} },
    { security: [{ s: [] }], components: { securitySchemes: { s: scheme } } },
  )

test('credentials and trace context reach the API, and credentials do not come back', async () => {
  const [password, key] = ['pa$$ wörd/"1', 'key-of-a-header-99']
  const reply = ({ headers }) => ({
    status: 400,
    headers: { 'x-echo': headers.authorization },
    json: { headers, password, link: `/x?p=${encodeURIComponent(password)}`, user: 'AC0123456789abcdef0123' },
  })
  const auth = { type: 'basic', username: 'AC0123456789abcdef0123', password }
  const api = await shop({ reply, api: { auth, headers: { 'X-Api-Key': key, 'X-Version': '2026-01-01' } } })
  const trace = { traceparent: `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`, tracestate: 'a=b' }
  const { result } = await api.gateway.execute(
    { code: 'shop.get("/things").catch((e) => [e.headers, e.body, e.message])' },
    { trace },
  )
  const sent = api.requests[0].headers
  expect(sent).toMatchObject({
    authorization: `Basic ${Buffer.from(`${auth.username}:${password}`).toString('base64')}`,
    'x-api-key': key,
    ...trace,
  })
  expect(result[0]['x-echo']).toBe('Basic [masked]')
  expect(result[1]).toMatchObject({
    password: '[masked]',
    link: '/x?p=[masked]',
    user: auth.username,
    headers: { 'x-api-key': '[masked]', 'x-version': '2026-01-01' },
  })
  expect(result[2]).not.toContain(key)
})

test('a person sees where the key goes, and a script cannot replace it', async () => {
  const spec = securedBy({ type: 'apiKey', in: 'cookie', name: 'sid' })
  const api = await shop({
    spec,
    api: { auth: { type: 'apiKey', value: 'a-made-up-key' } },
    config: { writes: 'confirm' },
  })
  await api.result('shop.get("/things", { cookies: { theme: "a; sid=x" } })')
  expect(api.requests[0].headers.cookie).toBe('sid=a-made-up-key; theme=a%3B%20sid%3Dx')
  for (const options of [
    '{ cookies: { sid: "x" } }',
    '{ headers: { Cookie: "sid=x" } }',
    '{ cookies: { a: { sid: "x" } } }',
  ]) {
    expect((await api.failure(`shop.get("/things", ${options})`)).code).toBe('invalid_request')
  }
  const { pending } = await api.gateway.execute({ code: 'shop.post("/things")' })
  expect(pending[0].headers).toEqual({ cookie: 'sid=[masked]' })
})

test('client credentials: one token for all, renewed once, whichever way the provider takes the secret', async () => {
  let issued = 0
  let valid = 'Bearer issued-token-1'
  const provider = await upstream(({ body }) =>
    new URLSearchParams(body).get('client_secret') === 'a-made-up-secret' && valid
      ? { json: { access_token: `issued-token-${++issued}`, expires_in: 600 } }
      : { status: 401, json: { error: 'invalid_client', error_description: 'a-made-up-secret is wrong' } },
  )
  const spec = securedBy({ type: 'oauth2', flows: { clientCredentials: { tokenUrl: provider.url, scopes: {} } } })
  const reply = ({ headers }) => ({ status: headers.authorization === valid ? 200 : 401, json: headers.authorization })
  const auth = { type: 'clientCredentials', clientId: 'id', clientSecret: 'a-made-up-secret', scopes: ['a', 'b'] }
  const api = await shop({ spec, reply, api: { auth } })
  const burst = 'Promise.all([shop.get("/things"), shop.get("/things"), shop.post("/things")])'
  expect(await api.result(burst)).toEqual(Array(3).fill('Bearer [masked]'))
  valid = 'Bearer issued-token-2'
  await api.result(burst)
  expect([issued, provider.requests.length]).toEqual([2, 3])
  expect(Object.fromEntries(new URLSearchParams(provider.requests[0].body))).toEqual({
    grant_type: 'client_credentials',
    scope: 'a b',
  })

  valid = ''
  const { message } = await api.failure('shop.get("/things")')
  expect(message).toContain('invalid_client: [masked] is wrong')
})

test('check says what is configured and what is missing', async () => {
  const files = scratch()
  const spec = files.write('spec.json', securedBy({ type: 'apiKey', in: 'header', name: 'X-Key' }))
  const apis = {
    bare: { spec },
    keyed: { spec, baseUrl: (await upstream()).url, auth: { type: 'apiKey', value: 'a-made-up-key' } },
  }
  const gateway = await createGateway({ apis }, { log: () => {} })
  const [bare, keyed] = (await gateway.check()).apis
  const { error } = await gateway.execute({ code: 'bare.get("/things")' })
  await gateway.close()
  expect(bare.warnings.join()).toMatch(/baseUrl.*type: apiKey.*X-Key/)
  expect(error.hint).toContain('apis.bare.baseUrl')
  expect(keyed.credentials).toBe('API key in header X-Key')
  expect(keyed.warnings.join()).not.toMatch(/baseUrl|credentials/)
})

test("a spec's host gets credentials only if it is the API's, or asks for them", async () => {
  scratch()
  const json = specWith({ 'GET /things': {} })
  const open = await upstream(() => ({ json }))
  const closed = await upstream(({ headers }) => (headers.authorization ? { json } : { status: 401, json: {} }))
  const auth = { type: 'bearer', token: 'a-made-up-token' }
  const apis = {
    hosted: { spec: `${open.url}/a.json`, auth },
    elsewhere: { spec: `${open.url}/b.json`, baseUrl: closed.url, auth },
    guarded: { spec: `${closed.url}/c.json`, auth },
  }
  await (await createGateway({ apis }, { log: () => {} })).close()
  expect(open.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined])
  expect(closed.requests.at(-1).headers.authorization).toBe('Bearer a-made-up-token')
})

test.each([
  ['Token token="KEY"'],
  ['Media Client="app", Token="KEY"'],
  ['token 17:KEY'],
  [`ApiKey ${Buffer.from('17:made-up-key-1').toString('base64')}`],
])('the key within %s is masked where the API quotes it alone', async (header) => {
  const key = 'made-up-key-1'
  const api = await shop({
    reply: () => ({ status: 401, json: { message: `Invalid key ${key}` } }),
    api: { headers: { Authorization: header.replace('KEY', key) } },
  })
  expect((await api.failure('shop.get("/things")')).message).toContain('Invalid key [masked]')
})

async function withClientCredentials(issue, reply) {
  const provider = await upstream(issue)
  const auth = { type: 'clientCredentials', clientId: 'id', clientSecret: 'a-made-up-secret', tokenUrl: provider.url }
  return shop({ reply, api: { auth } })
}

test('a token that was replaced is still masked', async () => {
  let issued = 0
  const replies = [{ status: 401, json: {} }, { json: [] }, { json: ['issued-token-1', 'issued-token-2'] }]
  const issue = () => ({ json: { access_token: `issued-token-${++issued}`, expires_in: 600 } })
  const api = await withClientCredentials(issue, () => replies.shift())
  await api.result('shop.get("/things")')
  expect(await api.result('shop.get("/things")')).toEqual(['[masked]', '[masked]'])
})

test('a rate limit at the token endpoint is waited out, and named when it lasts', async () => {
  const limited = (seconds) => ({ status: 429, headers: { 'retry-after': seconds }, json: {} })
  const replies = [limited('3600'), limited('0.01'), { json: { access_token: 'issued-token' } }]
  const api = await withClientCredentials(() => replies.shift())
  expect((await api.failure('shop.get("/things")')).hint).toMatch(/rate limit/)
  expect(await api.result('shop.get("/things")')).toEqual({})
})
