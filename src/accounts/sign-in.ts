import { randomBytes } from 'node:crypto'
import { z } from 'zod'
import { KeyholeError } from '../common/errors.ts'
import { jsonBytes, readJson } from '../store/json.ts'
import type { Store } from '../store/types.ts'
import type { Clients } from './clients.ts'
import { discoveredClient } from './discovered-client.ts'
import { type Grant, readGrant } from './grant.ts'
import type { OAuthClient } from './provider.ts'
import { refusesConsentPrompt } from './refusals.ts'
import { SIGN_IN_SECONDS } from './types.ts'

/** OAuth's authorization code flow. If `finish` gives `retryAt`, the browser has to be sent there. */
export interface SignIns {
  begin(user: string, api: string, redirectUri: string): Promise<string>
  finish(user: string, callback: URL): Promise<{ api: string; grant: Grant } | { retryAt: string }>
}

const attemptSchema = z.object({
  version: z.literal(1),
  api: z.string(),
  verifier: z.string(),
  redirectUri: z.string(),
  discovered: discoveredClient.optional(),
})

/** Marks the `state` of a retry. It cannot be forged, because a changed state matches no stored attempt. */
const RETRY_SUFFIX = '.2'

const random = (): string => randomBytes(32).toString('base64url')
const attemptKey = (user: string, state: string): string => `sign-ins/${JSON.stringify([user, state])}`

/** OpenID providers ignore `offline_access`, and Google `access_type=offline`, unless they show their consent screen. */
function needsConsentPrompt({ server, scopes }: OAuthClient): boolean {
  const { searchParams: query } = new URL(server.authorization_endpoint)
  if (query.has('prompt') || query.has('approval_prompt')) return false
  return scopes.includes('offline_access') || query.get('access_type') === 'offline'
}

export function createSignIns(store: Store, clients: Clients): SignIns {
  async function begin(user: string, api: string, redirectUri: string, isRetry = false): Promise<string> {
    const discovered = await clients.discover(user, api, redirectUri)
    const client = clients.get(api, discovered)
    const { authorizationUrl } = await import('./oauth.ts')
    const [state, verifier] = [random() + (isRetry ? RETRY_SUFFIX : ''), random()]
    await store.set(
      attemptKey(user, state),
      jsonBytes({ version: 1, api, verifier, redirectUri, discovered }),
      SIGN_IN_SECONDS,
    )
    const url = await authorizationUrl(client, { state, verifier, redirectUri })
    if (!isRetry && needsConsentPrompt(client)) url.searchParams.set('prompt', 'consent')
    return url.href
  }

  return {
    begin,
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
      const { api, redirectUri, discovered } = attempt
      const client = clients.get(api, discovered)
      if (discovered && !/_client$/.test(query.get('error') ?? '')) await clients.markReturned(user, api)
      if (!state.endsWith(RETRY_SUFFIX) && needsConsentPrompt(client) && refusesConsentPrompt(query)) {
        return { retryAt: await begin(user, api, redirectUri, true) }
      }
      const { redeemCode } = await import('./oauth.ts')
      // A spec names no issuer to compare this with.
      if (!discovered) query.delete('iss')
      try {
        const grant = await readGrant(await redeemCode(client, { ...attempt, state }, query))
        return { api, grant: { ...grant, client: discovered } }
      } catch (error) {
        const mayRetry = (await clients.forgetIfInvalid(api, discovered, error)) && !state.endsWith(RETRY_SUFFIX)
        if (mayRetry) return { retryAt: await begin(user, api, redirectUri, true) }
        throw error
      }
    },
  }
}
