import fs from 'node:fs'
import path from 'node:path'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { connect, FIRST, serve, site, USERS } from '../support/mcp.ts'
import { specWith, upstream } from '../support/scene.ts'

const READ = 'shop.get("/things")'
const PASSWORD = { type: 'password', username: 'reader', password: 'a-made-up-password' }
const readForm = ({ body }) => Object.fromEntries(new URLSearchParams(body))
const issuing = ({ method }) => ({ json: method === 'POST' ? { access_token: 'issued-token' } : {} })

function withPasswordFlow(tokenUrl, servers) {
  const securitySchemes = { login: { type: 'oauth2', flows: { password: { tokenUrl, scopes: {} } } } }
  return specWith({ 'GET /things': {} }, { servers, components: { securitySchemes } })
}

test("a password grant without a client goes to the spec's relative token URL", async () => {
  const api = await shop({ spec: withPasswordFlow('token'), reply: issuing, api: { auth: PASSWORD } })
  await api.result(READ)
  const [grant, read] = api.requests
  expect([grant.url, grant.headers.authorization]).toEqual(['/token', undefined])
  expect(readForm(grant)).toEqual({ grant_type: 'password', username: 'reader', password: PASSWORD.password })
  expect(read.headers.authorization).toBe('Bearer issued-token')
})

test("the password goes to the installation in baseUrl, and not to the spec's own", async () => {
  const other = await upstream()
  const spec = withPasswordFlow('token', [{ url: `${other.url}/v1` }])
  const api = await shop({ spec, reply: issuing, api: { auth: PASSWORD } })
  await api.result(READ)
  expect([api.lines(), other.lines()]).toEqual([['POST /token', 'GET /things'], []])
})

test('a wrong password is tried once, and is masked in the refusal', async () => {
  const reply = () => ({ status: 400, json: { error: 'invalid_grant', error_description: `${PASSWORD.password}?` } })
  const auth = { ...PASSWORD, tokenUrl: '/oauth/token', clientId: 'id', clientSecret: 'a-made-up-secret' }
  const api = await shop({ reply, api: { auth } })
  expect((await api.failure(READ)).message).toContain('400 invalid_grant: [masked]?')
  expect(api.lines()).toEqual(['POST /oauth/token'])
})

test('params are fields of the token request', async () => {
  const provider = await upstream(issuing)
  const client = { clientId: 'id', clientSecret: 'a-made-up-secret', tokenUrl: provider.url }
  const api = await shop({ api: { auth: { type: 'clientCredentials', ...client, params: { audience: 'urn:shop' } } } })
  await api.result(READ)
  expect(readForm(provider.requests[0])).toEqual({ grant_type: 'client_credentials', audience: 'urn:shop' })
})

const readSubject = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url')).sub
const forSubject = ({ subject_token }) => ({ json: { access_token: `exchanged-for-${readSubject(subject_token)}` } })

/** A gateway whose API exchanges callers' tokens at their issuer, which answers with `exchange(form)`. */
async function withExchange(exchange = forSubject, reply = undefined) {
  const { privateKey, publicKey } = await generateKeyPair('ES256')
  const issuer = await upstream(async (request) => {
    if (request.url === '/token') return exchange(readForm(request))
    if (request.url === '/keys') return { json: { keys: [await exportJWK(publicKey)] } }
    return { json: { issuer: issuer.url, jwks_uri: `${issuer.url}/keys` } }
  })
  const auth = {
    type: 'tokenExchange',
    clientId: 'id',
    clientSecret: 'a-made-up-secret',
    tokenUrl: `${issuer.url}/token`,
  }
  const config = { writes: 'allow', http: { auth: { ...USERS, issuer: issuer.url, audience: 'keyhole' } } }
  const place = await site({ api: { auth }, config, reply })
  const server = await serve(place)
  async function signIn(sub) {
    const claims = new SignJWT({ iss: issuer.url, aud: 'keyhole', sub }).setExpirationTime('10m')
    const token = await claims.setProtectedHeader({ alg: 'ES256' }).sign(privateKey)
    return { token, ...(await connect(server, { token })) }
  }
  return { ...place, server, signIn, exchanges: () => issuer.requests.filter(({ url }) => url === '/token') }
}

test('each caller has a token of their own, which is exchanged once', async () => {
  const place = await withExchange()
  const [one, two] = [await place.signIn('one'), await place.signIn('two')]
  for (const agent of [one, two, one]) await agent.execute(READ)
  const sent = place.upstream.requests.map(({ headers }) => headers.authorization)
  expect(sent).toEqual(['Bearer exchanged-for-one', 'Bearer exchanged-for-two', 'Bearer exchanged-for-one'])
  expect(place.exchanges().map((request) => readForm(request).subject_token)).toEqual([one.token, two.token])
})

test("the caller's token reaches neither the API, the answer, the log nor a file", async () => {
  const replies = [
    ({ subject_token }) => ({ status: 429, headers: { 'retry-after': '3600' }, json: { error: subject_token } }),
  ]
  const place = await withExchange((form) => (replies.shift() ?? forSubject)(form))
  const agent = await place.signIn('one')
  const answers = [await agent.execute(READ), await agent.execute('shop.post("/things")')]
  expect(answers).toMatchObject([{ error: { message: expect.stringContaining('[masked]') } }, { status: 'ok' }])
  await place.server.gateway.close()
  const files = fs
    .readdirSync(place.files.home, { recursive: true, withFileTypes: true })
    .filter((file) => file.isFile())
  const stored = files.map(({ parentPath, name }) => fs.readFileSync(path.join(parentPath, name), 'latin1'))
  expect(JSON.stringify([place.upstream.requests, answers, place.server.logs, stored])).not.toContain(agent.token)
})

test("an exchange that gives the caller's token back is refused", async () => {
  const place = await withExchange(({ subject_token }) => ({ json: { access_token: subject_token } }))
  const { error } = await (await place.signIn('one')).execute(READ)
  expect(error.message).toContain("gave back the caller's own token")
  expect(place.upstream.requests).toEqual([])
})

test('a static token is not offered for exchange', async () => {
  const place = await withExchange()
  const { error } = await (await connect(place.server, { token: FIRST })).execute(READ)
  expect(error.message).toContain('http.auth.issuer')
  expect(place.exchanges()).toEqual([])
})

test('a rate limit on one caller’s exchanged token does not hold up another caller', async () => {
  const limited = { status: 429, headers: { 'retry-after': '100' }, json: {} }
  const reply = ({ headers }) => (headers.authorization.endsWith('one') ? limited : { json: 1 })
  const place = await withExchange(forSubject, reply)
  ;(await place.signIn('one')).execute(READ).catch(() => {})
  await expect.poll(() => place.upstream.requests).toHaveLength(1)
  expect((await (await place.signIn('two')).execute(READ)).result).toBe(1)
})
