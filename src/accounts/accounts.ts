import { randomBytes } from 'node:crypto'
import { z } from 'zod'
import type { Audit } from '../audit/events.ts'
import { KeyholeError } from '../common/errors.ts'
import { jsonBytes, readJson } from '../store/json.ts'
import type { Store } from '../store/types.ts'
import { isLive, listTokens, readGrant } from './grant.ts'
import { type AccountApi, createOAuthClient } from './provider.ts'
import { type Account, createTokenGetter } from './refresh.ts'
import { type Accounts, SIGN_IN_SECONDS } from './types.ts'
import { createVault } from './vault.ts'

interface AccountsOptions {
  apis: readonly AccountApi[]
  store: Store
  audit: Audit
}

const attemptSchema = z.object({
  version: z.literal(1),
  api: z.string(),
  verifier: z.string(),
  redirectUri: z.string(),
})

const random = (): string => randomBytes(32).toString('base64url')
const attemptKey = (user: string, state: string): string => `sign-ins/${JSON.stringify([user, state])}`

export function createAccounts({ apis, store, audit }: AccountsOptions): Accounts {
  const vault = createVault(store)
  const liveToken = createTokenGetter(vault)

  function getAccount(user: string, api: string): Account {
    const provider = createOAuthClient(
      apis.find(({ name }) => name === api) ?? { name: api, auth: undefined, schemes: [] },
    )
    return {
      // Configurations that share a store may give one name to different APIs, which must not get each other's tokens.
      key: `accounts/${JSON.stringify([user, api, provider.server.token_endpoint, provider.clientId])}`,
      provider,
      onEnded: () => audit({ event: 'account', user, api, action: 'disconnected' }),
    }
  }

  return {
    apis: apis.filter(({ auth }) => auth?.type === 'authorizationCode').map(({ name }) => name),
    tokensFor: (api) => ({
      async accessToken(user, rejected) {
        const token = await liveToken(getAccount(user, api), rejected)
        if (token) return token
        throw new KeyholeError('auth_required', `The user is not signed in to ${api}.`, 'Ask the user to sign in.')
      },
      knownTokens: (user) => listTokens(vault.peek(getAccount(user, api).key)).map(({ token }) => token),
    }),
    async isConnected(user, api) {
      const grant = await vault.read(getAccount(user, api).key)
      return grant !== undefined && (grant.refreshToken !== undefined || isLive(grant))
    },
    async begin(user, api, redirectUri) {
      const { provider } = getAccount(user, api)
      const { authorizationUrl } = await import('./oauth.ts')
      const [state, verifier] = [random(), random()]
      await store.set(attemptKey(user, state), jsonBytes({ version: 1, api, verifier, redirectUri }), SIGN_IN_SECONDS)
      return (await authorizationUrl(provider, { state, verifier, redirectUri })).href
    },
    async finish(user, callback) {
      const query = new URLSearchParams(callback.searchParams)
      const state = query.get('state') ?? ''
      const key = attemptKey(user, state)
      const attempt = await readJson(store, key, attemptSchema)
      // Each API has a redirect URI of its own, so that one provider's code is never sent to another.
      if (!attempt || new URL(attempt.redirectUri).pathname !== callback.pathname || !(await store.delete(key))) {
        const message = 'This sign-in has expired, was already used, or was started by someone else.'
        throw new KeyholeError('invalid_request', message, 'Start it again.')
      }
      const { api } = attempt
      const account = getAccount(user, api)
      const { redeemCode } = await import('./oauth.ts')
      // A spec names no issuer to compare this with.
      query.delete('iss')
      const grant = await readGrant(await redeemCode(account.provider, { ...attempt, state }, query))
      // A grant that cannot be read must not stop the sign-in that replaces it.
      const previous = await vault.read(account.key).catch(() => undefined)
      await vault.save(account.key, { ...grant, replaced: listTokens(previous) })
      audit({ event: 'account', user, api, action: 'connected' })
      return api
    },
    async disconnect(user, api) {
      const account = getAccount(user, api)
      const removed = await vault.remove(account.key)
      if (removed) account.onEnded()
      return removed
    },
  }
}
