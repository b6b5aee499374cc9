import type { TokenProvider } from '../net/auth/types.ts'

/** How long a person has to finish a sign-in. */
export const SIGN_IN_SECONDS = 900

/** Each user's own account with the APIs that use `authorizationCode`. */
export interface Accounts {
  /** The APIs that users sign in to. */
  readonly apis: readonly string[]
  tokensFor(api: string): TokenProvider
  isConnected(user: string, api: string): Promise<boolean>
  /** Starts a sign-in with PKCE, and returns the provider's URL for the user's browser. */
  begin(user: string, api: string, redirectUri: string): Promise<string>
  /** Completes a sign-in, only once and only for the user who began it. Returns the API's name. */
  finish(user: string, callback: URL): Promise<string>
  disconnect(user: string, api: string): Promise<boolean>
}
