import type { Audit } from '../audit/events.ts'
import { KeyholeError } from '../common/errors.ts'
import type { Store } from '../store/types.ts'
import { createClients } from './clients.ts'
import { getDiscoveryUrl } from './discovered-client.ts'
import { type Grant, isLive, listTokens } from './grant.ts'
import { createKeyGrant, getLiveKey } from './keys.ts'
import { type AccountApi, createOAuthClient } from './provider.ts'
import { createTokenGetter } from './refresh.ts'
import { createSignIns } from './sign-in.ts'
import type { Accounts } from './types.ts'
import { createVault } from './vault.ts'

interface AccountsOptions {
  /** Lists the APIs that users sign in to. A reload may change them. */
  listApis(): readonly AccountApi[]
  store: Store
  audit: Audit
}

export function createAccounts({ listApis, store, audit }: AccountsOptions): Accounts {
  const vault = createVault(store)
  const findApi = (api: string): AccountApi =>
    listApis().find(({ name }) => name === api) ?? { name: api, auth: undefined, schemes: [] }
  const takesKey = (api: string): boolean => findApi(api).auth?.type === 'personal'
  const clients = createClients(store, findApi)
  const getLiveToken = createTokenGetter(vault, clients)
  const signIns = createSignIns(store, clients)

  /** Configurations that share a store may give one name to different APIs, which must not get each other's tokens. */
  function getStoreKey(user: string, api: string): string {
    const settings = findApi(api)
    if (takesKey(api)) return `accounts/${JSON.stringify([user, api, 'personal', settings.baseUrl, settings.socket])}`
    const mcpUrl = getDiscoveryUrl(settings)
    if (mcpUrl) return `accounts/${JSON.stringify([user, api, 'mcp', mcpUrl, settings.socket])}`
    const { server, clientId } = createOAuthClient(settings)
    return `accounts/${JSON.stringify([user, api, server.token_endpoint, clientId])}`
  }

  const logDisconnect = (user: string, api: string): void =>
    audit({ event: 'account', user, api, action: 'disconnected' })

  function getToken(user: string, api: string, rejected?: string): Promise<string | undefined> {
    const key = getStoreKey(user, api)
    if (takesKey(api)) return getLiveKey(vault, key, rejected)
    return getLiveToken({ key, api, onEnded: () => logDisconnect(user, api) }, rejected)
  }

  async function connect(user: string, api: string, replace: (previous: Grant | undefined) => Grant): Promise<void> {
    const key = getStoreKey(user, api)
    // A grant that cannot be read must not stop the sign-in that replaces it.
    await vault.save(key, replace(await vault.read(key).catch(() => undefined)))
    audit({ event: 'account', user, api, action: 'connected' })
  }

  async function connectWithKey(user: string, api: string, getKey: (previous?: Grant) => string): Promise<void> {
    if (!takesKey(api)) throw new KeyholeError('invalid_request', `${api} takes no personal key.`)
    await connect(user, api, (previous) => createKeyGrant(getKey(previous), previous))
  }

  return {
    get apis() {
      return listApis().map(({ name }) => name)
    },
    takesKey,
    getBaseUrl: (api) => findApi(api).baseUrl?.replace(/\?.*/s, ''),
    tokensFor: (api) => ({
      async accessToken(user, rejected) {
        const token = await getToken(user, api, rejected)
        if (token) return token
        throw new KeyholeError('auth_required', `The user is not signed in to ${api}.`, 'Ask the user to sign in.')
      },
      knownTokens: (user) => listTokens(vault.peek(getStoreKey(user, api))).map(({ token }) => token),
    }),
    async isConnected(user, api) {
      const grant = await vault.read(getStoreKey(user, api))
      return grant !== undefined && (grant.refreshToken !== undefined || isLive(grant))
    },
    begin: (user, api, redirectUri) => signIns.begin(user, api, redirectUri),
    async finish(user, callback) {
      const outcome = await signIns.finish(user, callback)
      if ('retryAt' in outcome) return outcome
      await connect(user, outcome.api, (previous) => ({ ...outcome.grant, replaced: listTokens(previous) }))
      return { api: outcome.api }
    },
    async hasRejectedKey(user, api) {
      const grant = await vault.read(getStoreKey(user, api))
      return grant !== undefined && !isLive(grant)
    },
    saveKey: (user, api, key) => connectWithKey(user, api, () => key),
    restoreKey: (user, api) => connectWithKey(user, api, (previous) => previous?.accessToken ?? ''),
    async disconnect(user, api) {
      const removed = await vault.remove(getStoreKey(user, api))
      if (removed) logDisconnect(user, api)
      return removed
    },
  }
}
