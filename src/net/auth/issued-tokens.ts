/** An access token stays a secret after it is replaced, because most providers accept it until it expires. */
export interface IssuedToken {
  token: string
  /** In epoch milliseconds. Absent if the provider did not say. */
  expiresAt?: number
}

/** Every response is searched for each token, so their number is bounded. */
const MOST_TOKENS = 20
/** APIs allow for clocks that differ, and so accept a token for a while after it has expired. */
const LEEWAY_MS = 5 * 60_000

/** Returns the tokens that an API may still accept. `tokens` has the newest first. */
export function keepUsable(tokens: readonly IssuedToken[]): IssuedToken[] {
  return tokens.filter(({ expiresAt = Infinity }) => Date.now() < expiresAt + LEEWAY_MS).slice(0, MOST_TOKENS)
}
