import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { connect, serve } from '../support/mcp.ts'
import { scratch, upstream } from '../support/scene.ts'
import { serveDesk } from './support.ts'

const CALLBACK = 'http://127.0.0.1:1/accounts/desk/callback'

/** An MCP server behind a provider that signs anyone in at once. Clearing `tokens` or `clients` revokes them. */
async function start({ metadata, api, config, resource, guard } = {}) {
  const files = scratch()
  const [tokens, clients] = [new Set(), new Set(['preset'])]
  let issued = 0
  const provider = await upstream(({ url, query, body }) => {
    const issuer = provider.url
    const endpoints = {
      authorization_endpoint: `${issuer}/auth`,
      token_endpoint: `${issuer}/token`,
      registration_endpoint: `${issuer}/register`,
    }
    if (url.startsWith('/.well-known/oauth-authorization-server'))
      return { json: { issuer, ...endpoints, response_types_supported: ['code'], ...metadata } }
    if (url === '/register')
      return { status: 201, json: { ...JSON.parse(body), client_id: [...clients.add(`client-${++issued}`)].at(-1) } }
    if (url.startsWith('/auth'))
      return { status: 302, headers: { location: `${query.get('redirect_uri')}?code=c&state=${query.get('state')}` } }
    if (!clients.has(new URLSearchParams(body).get('client_id')))
      return { status: 401, json: { error: 'invalid_client' } }
    return {
      json: { access_token: [...tokens.add(`access-token-${++issued}`)].at(-1), refresh_token: 'a-refresh-token' },
    }
  })
  const server = await serveDesk(({ url, headers }) => {
    const refusal = headers.authorization && guard?.()
    if (refusal) return refusal
    if (url === '/metadata')
      return { json: { resource: resource ?? server.url, authorization_servers: [provider.url] } }
    const challenge = `Bearer resource_metadata="${server.origin}/metadata", scope="tickets"`
    return (
      !tokens.has(headers.authorization?.slice('Bearer '.length)) && {
        status: 401,
        headers: { 'www-authenticate': challenge },
      }
    )
  })
  const served = await serve({ files, settings: { apis: { desk: { mcp: server.url, ...api } }, ...config } })
  const accounts = await served.gateway.accounts()
  const begin = async (user = 'local', callback = CALLBACK) => new URL(await accounts.begin(user, 'desk', callback))
  const finish = (url, user = 'local', more = '') =>
    accounts.finish(user, new URL(`${CALLBACK}?code=c&state=${new URL(url).searchParams.get('state')}${more}`))
  const signIn = async (user) => finish(await begin(user), user)
  const execute = (code, user = 'local') => served.gateway.execute({ code }, { caller: { user, scopes: [] } })
  const countRegistrations = () => provider.lines().filter((line) => line === 'POST /register').length
  return { ...served, provider, server, tokens, clients, begin, finish, signIn, execute, countRegistrations }
}

test('a 401 pauses the run for a sign-in, after which the tools are listed and called', async () => {
  const scene = await start()
  const { execute, resume, search } = await connect(scene)
  expect((await search('close a ticket')).error).toMatchObject({
    code: 'auth_required',
    hint: expect.stringContaining("catalog.operations('desk')"),
  })
  const { run, error } = await execute('desk.next_number()')
  expect(await (await fetch(error.url)).text()).toContain('Connected to desk')
  expect((await resume(run)).result).toBe('n1')
  expect((await search('close a ticket')).hits[0].op).toBe('CALL /close_ticket')
})

test("tokens are asked for with PKCE, the challenge's scope and the server as their resource", async () => {
  const { begin, finish, server, provider } = await start()
  const url = await begin()
  expect(Object.fromEntries(url.searchParams)).toMatchObject({
    code_challenge_method: 'S256',
    scope: 'tickets',
    resource: server.url,
  })
  await finish(url)
  expect(new URLSearchParams(provider.requests.at(-1).body).get('resource')).toBe(server.url)
})

test("one user's sign-in does not serve another", async () => {
  const { signIn, execute } = await start()
  await signIn('first')
  expect([
    (await execute('desk.next_number()', 'first')).result,
    (await execute('desk.next_number()', 'second')).error.code,
  ]).toEqual(['n1', 'auth_required'])
})

test('a rejected token is refreshed, and the call runs once', async () => {
  const { signIn, execute, tokens, server } = await start()
  await signIn()
  await execute('desk.next_number()')
  tokens.clear()
  expect([(await execute('desk.next_number()')).result, server.calls]).toEqual(['n2', ['next_number', 'next_number']])
})

test('users share a registration, and another callback port gets its own', async () => {
  const { signIn, begin, countRegistrations } = await start()
  for (const user of ['first', 'second']) await signIn(user)
  expect(countRegistrations()).toBe(1)
  await begin('third', CALLBACK.replace(':1/', ':2/'))
  expect(countRegistrations()).toBe(2)
})

test('a client that the provider drops during a sign-in is registered again', async () => {
  const { begin, finish, clients } = await start()
  const url = await begin()
  clients.clear()
  expect(await finish((await finish(url)).retryAt)).toEqual({ api: 'desk' })
})

test('a client that the provider has dropped since asks for a new sign-in', async () => {
  const { signIn, execute, clients, tokens } = await start()
  await signIn()
  for (const set of [clients, tokens]) set.clear()
  expect((await execute('desk.next_number()')).error.code).toBe('auth_required')
  await signIn()
  expect((await execute('desk.next_number()')).result).toBe('n1')
})

test('a sign-in that never came back is repeated with a new registration', async () => {
  const { begin } = await start()
  expect((await begin()).searchParams.get('client_id')).not.toBe((await begin()).searchParams.get('client_id'))
})

test('a preset client is used with the discovered endpoints', async () => {
  const { signIn, execute, countRegistrations } = await start({
    api: { auth: { type: 'authorizationCode', clientId: 'preset' } },
  })
  await signIn()
  expect([(await execute('desk.next_number()')).result, countRegistrations()]).toEqual(['n1', 0])
})

test('a gateway at an https address is its own client ID metadata document', async () => {
  const publicUrl = 'https://keyhole.example'
  const { begin, origin } = await start({
    metadata: { client_id_metadata_document_supported: true },
    config: { http: { publicUrl } },
  })
  const callback = `${publicUrl}/accounts/desk/callback`
  const clientId = (await begin('local', callback)).searchParams.get('client_id')
  const document = await (await fetch(clientId.replace(publicUrl, origin))).json()
  expect(document).toMatchObject({ client_id: `${publicUrl}/accounts/desk/client.json`, redirect_uris: [callback] })
})

test.each([
  ['a provider without registration', { metadata: { registration_endpoint: undefined } }, /lets no client register/],
  ['metadata for another resource', { resource: 'http://127.0.0.1:1/other' }, /another resource/],
  [
    'an endpoint that is no web address',
    { metadata: { authorization_endpoint: 'ftp://127.0.0.1/auth' } },
    /not an https/,
  ],
])('%s is refused with the reason', async (_, options, reason) => {
  await expect((await start(options)).begin()).rejects.toThrow(reason)
})

test('a callback that names another issuer is refused', async () => {
  const { begin, finish } = await start()
  await expect(finish(await begin(), 'local', '&iss=http://127.0.0.1:1')).rejects.toThrow(/did not come back from/)
})

test('a server that fails after the sign-in gives its reason, and does not ask for another', async () => {
  const { signIn, execute } = await start({ guard: () => ({ status: 403 }) })
  await signIn()
  expect((await execute('desk.next_number()')).error).toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('403'),
  })
})

test('a search lists the tools as the user, who may be offered more than the cache has', async () => {
  const { signIn, execute, gateway, server } = await start()
  for (const user of ['first', 'second']) await signIn(user)
  await execute('desk.next_number()', 'first')
  await gateway.search({ query: 'close a ticket' }, { caller: { user: 'second', scopes: [] } })
  expect(server.sessions.size).toBe(2)
})

test('a search from before a sign-in does not keep the next one from listing the tools', async () => {
  const { signIn, execute, gateway, server } = await start()
  const search = () => gateway.search({ query: 'close a ticket' }, { caller: { user: 'second', scopes: [] } })
  await signIn('first')
  await execute('desk.next_number()', 'first')
  await search()
  await signIn('second')
  await search()
  expect(server.sessions.size).toBe(2)
})

test("one user's failed load does not hold back another's", async () => {
  let isBroken = true
  const { signIn, execute } = await start({ guard: () => isBroken && { status: 500 } })
  for (const user of ['first', 'second']) await signIn(user)
  expect((await execute('desk.next_number()', 'first')).error.code).toBe('unavailable')
  isBroken = false
  expect((await execute('desk.next_number()', 'second')).result).toBe('n1')
})

test('a reload can add a server that users sign in to', async () => {
  const { gateway, server, signIn, execute } = await start()
  await signIn()
  await execute('desk.next_number()')
  await gateway.reload(parseConfig({ apis: { renamed: { mcp: server.url } } }))
  expect((await gateway.search({ query: 'close a ticket' })).hits[0].api).toBe('renamed')
})
