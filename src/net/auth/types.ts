/** Provides OAuth access tokens for one API. */
export interface TokenProvider {
  /** Returns a token, refreshed if it has expired or equals `rejected`. Throws `auth_required` if there is none. */
  accessToken(user: string, rejected?: string): Promise<string>
}
