import { createHash } from 'node:crypto'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createAccounts } from '../../dist/src/accounts/accounts.js'
import { open } from '../store/contract.ts'
import { scratch, upstream } from '../support/scene.ts'

const REDIRECT = 'http://127.0.0.1:1/accounts/shop/callback'

/** Accounts on a provider that rotates refresh tokens. A test may set `fault` to answer in its place. */
async function scene({ tokens = {}, auth = {}, schemes = [] } = {}) {
  scratch()
  let issued = 0
  const self = { events: [], fault: undefined }
  self.provider = await upstream((request, response) => {
    const form = new URLSearchParams(request.body)
    const faulty = self.fault?.(request, response)
    if (faulty !== undefined) return faulty
    if (form.has('refresh_token') && form.get('refresh_token') !== `refresh-${issued}`) {
      return { status: 400, json: { error: 'invalid_grant' } }
    }
    issued++
    return {
      json: { access_token: `access-${issued}`, refresh_token: `refresh-${issued}`, expires_in: 600, ...tokens },
    }
  })
  const urls = { authorizationUrl: `${self.provider.url}/auth?audience=shop`, tokenUrl: `${self.provider.url}/token` }
  self.replica = ({ store = open({}), ...changes } = {}) => {
    const settings = { type: 'authorizationCode', clientId: 'my-app', clientSecret: 'a-secret', ...urls, ...auth }
    const api = { name: 'shop', auth: { ...settings, ...changes }, schemes, baseUrl: self.provider.url }
    const accounts = createAccounts({ listApis: () => [api], store, audit: (event) => self.events.push(event) })
    const callback = async (user) => {
      const { searchParams } = new URL(await accounts.begin(user, 'shop', REDIRECT))
      return new URL(`${REDIRECT}?code=c&iss=any&state=${searchParams.get('state')}`)
    }
    return {
      ...accounts,
      callback,
      connect: async () => accounts.finish('one', await callback('one')),
      token: (rejected) => accounts.tokensFor('shop').accessToken('one', rejected),
    }
  }
  return Object.assign(self, { accounts: self.replica() })
}

function later(seconds) {
  const now = Date.now() + seconds * 1000
  const clock = vi.spyOn(Date, 'now').mockReturnValue(now)
  onTestFinished(() => clock.mockRestore())
}

/** A store whose `down` methods fail. */
function flaky() {
  const store = open({})
  const down = new Set()
  const wrap = ([name, call]) => [
    name,
    (...args) => (down.has(name) ? Promise.reject(new Error('down')) : call(...args)),
  ]
  return { store: Object.fromEntries(Object.entries(store).map(wrap)), down }
}

test('a sign-in uses PKCE, ends once, and only for the user and the API that began it', async () => {
  const { accounts, provider, replica, events } = await scene({ auth: { scopes: ['read', 'write'] } })
  await expect(accounts.token()).rejects.toMatchObject({ code: 'auth_required' })
  const query = Object.fromEntries(new URL(await accounts.begin('one', 'shop', REDIRECT)).searchParams)
  expect(query).toMatchObject({ audience: 'shop', scope: 'read write', code_challenge_method: 'S256' })
  const callback = new URL(`${REDIRECT}?code=c&state=${query.state}`)
  await expect(accounts.finish('two', callback)).rejects.toThrow(/someone else/)
  await expect(accounts.finish('one', new URL(callback.href.replace('shop', 'other')))).rejects.toThrow(/expired/)
  expect(await replica().finish('one', callback)).toEqual({ api: 'shop' })
  await expect(accounts.finish('one', callback)).rejects.toThrow(/already used/)
  const [verifier, ...others] = provider.requests.map(({ body }) => new URLSearchParams(body).get('code_verifier'))
  expect([createHash('sha256').update(verifier).digest('base64url'), others]).toEqual([query.code_challenge, []])
  expect(await accounts.token()).toBe('access-1')
  expect(await accounts.isConnected('two', 'shop')).toBe(false)
  expect(await replica({ tokenUrl: `${provider.url}/another` }).isConnected('one', 'shop')).toBe(false)
  expect(events).toEqual([{ event: 'account', user: 'one', api: 'shop', action: 'connected' }])
})

test('URLs come from the spec where the configuration has none, and never over plain HTTP', async () => {
  const flow = { type: 'oauth2', authorizationUrl: 'https://login.example.com/auth', tokenUrl: '/spec-token' }
  const auth = { authorizationUrl: undefined, tokenUrl: undefined }
  const { accounts, provider } = await scene({ auth, schemes: [{ type: 'bearer' }, flow] })
  expect(await accounts.begin('one', 'shop', REDIRECT)).toMatch(/^https:\/\/login\.example\.com\/auth\?/)
  await accounts.connect()
  expect(provider.lines()).toEqual(['POST /spec-token'])
  flow.authorizationUrl = 'http://login.example.com/auth'
  await expect(accounts.token()).rejects.toMatchObject({ hint: expect.stringContaining('auth.authorizationUrl') })
})

test('a token is refreshed once, however many runs and replicas want it', async () => {
  const { accounts, provider, replica } = await scene()
  await accounts.connect()
  const replicas = [accounts, replica(), replica()]
  const everyone = async (rejected) =>
    new Set(await Promise.all([...replicas, ...replicas, ...replicas].map(({ token }) => token(rejected))))
  expect(await everyone('access-1')).toEqual(new Set(['access-2']))
  later(590)
  expect(await everyone()).toEqual(new Set(['access-3']))
  expect(provider.requests).toHaveLength(3)
})

test('a rate limit at the provider is waited out when the token has expired', async () => {
  const self = await scene()
  await self.accounts.connect()
  const refusals = [{ status: 429, headers: { 'retry-after': '0.01' }, body: '' }]
  self.fault = () => refusals.shift()
  later(700)
  expect(await self.accounts.token()).toBe('access-2')
})

test('every gateway knows the replaced tokens, until they have expired', async () => {
  const self = await scene()
  await self.accounts.connect()
  await self.accounts.token('access-1')
  await self.accounts.connect()
  const other = self.replica()
  await other.token()
  expect(other.tokensFor('shop').knownTokens('one')).toEqual(['access-3', 'access-2', 'access-1'])
  later(1000)
  await other.token()
  expect(other.tokensFor('shop').knownTokens('one')).toEqual(['access-4'])
})

test.each([
  ['an outage', () => ({ status: 503, json: { error: 'invalid_grant' } })],
  ['a rate limit', () => ({ status: 429, headers: { 'retry-after': '3600' }, body: '' })],
  ['a wrong client secret', () => ({ status: 401, json: { error: 'invalid_client' } })],
  ['a maintenance page', () => ({ body: '<h1>Back soon</h1>' })],
  ['a dropped connection', (_request, response) => response.destroy() && null],
])('%s at the provider disconnects nobody', async (_name, fault) => {
  const self = await scene()
  await self.accounts.connect()
  self.fault = fault
  later(590)
  expect(await self.accounts.token()).toBe('access-1')
  later(20)
  await expect(self.accounts.token()).rejects.toMatchObject({ code: expect.stringMatching(/network_error|api_error/) })
  self.fault = undefined
  expect(await self.replica().token()).toBe('access-2')
})

test.each([
  ['is revoked', {}, { status: 400, json: { error: 'invalid_grant' } }],
  ['is revoked with status 200', {}, { json: { error: 'bad_refresh_token' } }],
  ['cannot be refreshed', { refresh_token: null }, undefined],
])('a grant that %s needs a new sign-in', async (_name, tokens, refusal) => {
  const self = await scene({ tokens })
  await self.accounts.connect()
  self.fault = () => refusal
  await expect(self.accounts.token('access-1')).rejects.toMatchObject({ code: 'auth_required' })
  expect(await self.accounts.isConnected('one', 'shop')).toBe(false)
  expect(self.events.map(({ action }) => action)).toEqual(['connected', 'disconnected'])
})

test('copes with a provider that wants Basic, answers with a form, and keeps its refresh token', async () => {
  const self = await scene()
  self.fault = ({ headers, body }) => {
    if (headers.authorization !== `Basic ${btoa('my-app:a-secret')}`) return { status: 401, body: '' }
    const refreshToken = new URLSearchParams(body).get('refresh_token')
    return { body: refreshToken ? `access_token=from-${refreshToken}` : 'access_token=a&refresh_token=r&expires_in=60' }
  }
  await self.accounts.connect()
  later(61)
  expect(await self.accounts.token()).toBe('from-r')
  expect(await self.accounts.token('from-r')).toBe('from-r')
})

test('a token serves while the store is down, and a disconnect elsewhere is noticed soon', async () => {
  const { accounts, replica } = await scene()
  const { store, down } = flaky()
  const other = replica({ store })
  await other.connect()
  down.add('get').add('lease')
  later(590)
  expect(await other.token()).toBe('access-1')
  down.clear()
  expect([await accounts.disconnect('one', 'shop'), await accounts.disconnect('one', 'shop')]).toEqual([true, false])
  await expect(other.token()).rejects.toMatchObject({ code: 'auth_required' })
})

test('a refresh token that could not be saved at once is not lost, and the old one is not spent again', async () => {
  const { accounts, provider, replica } = await scene()
  await accounts.connect()
  const { store, down } = flaky()
  down.add('set')
  expect(await replica({ store }).token('access-1')).toBe('access-2')
  const waiting = accounts.token('access-1')
  down.clear()
  expect(await waiting).toBe('access-2')
  expect(provider.requests).toHaveLength(2)
})
