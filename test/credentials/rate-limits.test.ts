import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { createSigner } from '../../dist/src/net/auth/signer.js'
import { createHttpClient } from '../../dist/src/net/client.js'
import { scratch, upstream } from '../support/scene.ts'
import { createDeferred } from '../support/time.ts'

const OAUTH = { type: 'authorizationCode', clientId: 'my-app' }

/** The user `one` gets a 429 for a minute. `tokens` has each user's token, and may be changed later. */
async function limitFirstUser(auth, tokens = {}) {
  const api = await upstream(() =>
    api.requests.length === 1 ? { status: 429, headers: { 'retry-after': '60' }, json: {} } : { json: {} },
  )
  const { apis, limits } = parseConfig({ apis: { shop: { spec: 'spec.json', auth } } }, scratch().dir)
  const users = { tokens: { accessToken: async (user) => tokens[user], knownTokens: () => [] } }
  const signer = createSigner({ config: apis.shop, schemes: [], addresses: {}, requestSeconds: 5, users })
  const client = createHttpClient(api.url, signer, limits)
  async function send(user) {
    const waiting = createDeferred()
    const stopping = new AbortController()
    const options = { user, write: false, signal: stopping.signal, onRateLimit: () => waiting.resolve('waits') }
    const sending = client({ method: 'GET', url: `${api.url}/things`, headers: {} }, options)
    return Promise.race([sending.then(() => 'answered'), waiting.promise]).finally(() => stopping.abort())
  }
  expect(await send('one')).toBe('waits')
  return send
}

test.each([
  ['own sign-ins', OAUTH, { one: 'a', two: 'b' }, 'answered'],
  ['own keys', { type: 'personal' }, { one: 'a', two: 'b' }, 'answered'],
  ['the same personal key', { type: 'personal' }, { one: 'a', two: 'a' }, 'waits'],
  ['the gateway’s token', { type: 'bearer', token: 'a' }, {}, 'waits'],
])('a rate limit holds up another user only if they share the credential: %s', async (_, auth, tokens, expected) => {
  expect(await (await limitFirstUser(auth, tokens))('two')).toBe(expected)
})

test('a rate limit outlasts the refresh of a token', async () => {
  const tokens = { one: 'a' }
  const send = await limitFirstUser(OAUTH, tokens)
  tokens.one = 'b'
  expect(await send('one')).toBe('waits')
})
