import type { Store } from '../store/types.ts'
import { type DiscoveredClient, getDiscoveryUrl, toOAuthClient, toRegistrationKey } from './discovered-client.ts'
import { type AccountApi, createOAuthClient, type OAuthClient } from './provider.ts'
import { SIGN_IN_SECONDS } from './types.ts'

/** Says which OAuth client Keyhole is for each API: the configured one, or one that it has found out for itself. */
export interface Clients {
  /** For a sign-in that begins now. Returns undefined if the configuration and the spec say everything. */
  discover(user: string, api: string, redirectUri: string): Promise<DiscoveredClient | undefined>
  /** Notes that a user's sign-in has come back from the provider, which therefore knew the client. */
  markReturned(user: string, api: string): Promise<void>
  get(api: string, discovered: DiscoveredClient | undefined): OAuthClient
  /** Returns true if `error` says that the provider has dropped a client which Keyhole can register anew. */
  forgetIfInvalid(api: string, discovered: DiscoveredClient | undefined, error: unknown): Promise<boolean>
}

const toUnfinishedKey = (user: string, api: string): string => `unfinished-sign-ins/${JSON.stringify([user, api])}`

export function createClients(store: Store, findApi: (name: string) => AccountApi): Clients {
  return {
    async discover(user, name, redirectUri) {
      const api = findApi(name)
      const mcpUrl = getDiscoveryUrl(api)
      if (!mcpUrl) return undefined
      const isRepeat = !(await store.create(toUnfinishedKey(user, name), Buffer.from('1'), SIGN_IN_SECONDS))
      return (await import('./mcp-clients.ts')).discoverClient(mcpUrl, { api, store, redirectUri, isRepeat })
    },
    markReturned: async (user, name) => void (await store.delete(toUnfinishedKey(user, name))),
    get: (name, discovered) =>
      discovered ? toOAuthClient(findApi(name), discovered) : createOAuthClient(findApi(name)),
    async forgetIfInvalid(name, discovered, error) {
      const { auth } = findApi(name)
      const { InvalidClientError } = await import('./oauth.ts')
      const isPreset = auth?.type === 'authorizationCode' && auth.clientId !== undefined
      if (!discovered || isPreset || !(error instanceof InvalidClientError)) return false
      await store.delete(toRegistrationKey(discovered.issuer, discovered.redirectUri))
      return true
    },
  }
}
