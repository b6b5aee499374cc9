/** Provides OAuth access tokens for one API. */
export interface TokenProvider {
  /** Returns a token, refreshed if it has expired or equals `rejected`. Throws `auth_required` if there is none. */
  accessToken(user: string, rejected?: string): Promise<string>
  /** Returns the user's current token, and the replaced ones that may still be valid. They must all be masked. */
  knownTokens(user: string): string[]
}
