import type { ApiConfig } from '../config/schema.ts'
import { maySignInByDiscovery } from '../net/auth/settings.ts'
import type { TokenProvider } from '../net/auth/types.ts'

/** How long a person has to finish a sign-in. */
export const SIGN_IN_SECONDS = 900

export const hasAccounts = (api: ApiConfig): boolean =>
  api.auth?.type === 'authorizationCode' || api.auth?.type === 'personal' || maySignInByDiscovery(api)

/** Each user's own account with the APIs that use `authorizationCode` or `personal`. */
export interface Accounts {
  /** The APIs that users sign in to. */
  readonly apis: readonly string[]
  /** Whether users enter a key for this API, in place of a sign-in at a provider. */
  takesKey(api: string): boolean
  getBaseUrl(api: string): string | undefined
  tokensFor(api: string): TokenProvider
  isConnected(user: string, api: string): Promise<boolean>
  /** Starts a sign-in with PKCE, and returns the provider's URL for the user's browser. */
  begin(user: string, api: string, redirectUri: string): Promise<string>
  /** Completes a sign-in, only once and only for the user who began it. The provider may have to be asked again. */
  finish(user: string, callback: URL): Promise<{ api: string } | { retryAt: string }>
  hasRejectedKey(user: string, api: string): Promise<boolean>
  saveKey(user: string, api: string, key: string): Promise<void>
  /** Puts the key that the API rejected back in use. */
  restoreKey(user: string, api: string): Promise<void>
  disconnect(user: string, api: string): Promise<boolean>
}
