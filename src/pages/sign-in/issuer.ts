import { randomBytes } from 'node:crypto'
import * as oauth from 'oauth4webapi'
import { type Attempt, authorizationUrl, OAUTH_TIMEOUT_MS, redeemCode } from '../../accounts/oauth.ts'
import type { OAuthClient } from '../../accounts/provider.ts'
import { SIGN_IN_SECONDS } from '../../accounts/types.ts'
import { LOCAL_CALLER } from '../../common/caller.ts'
import { readUser } from '../../common/claims.ts'
import { errorMessage, KeyholeError } from '../../common/errors.ts'
import { discoverIssuer } from '../../net/auth/discovery.ts'
import type { PageContext, Reply } from '../types.ts'
import { type HttpAuth, startSession } from './session.ts'
import { sameSecret } from './signing.ts'

export type IssuerAuth = HttpAuth & { issuer: string; clientId: string }

const DISCOVERY_CACHE_MS = 5 * 60_000
/** An ID token has these claims only if their scope was asked for. `oid` and `upn` are Entra ID's. */
const CLAIMS_BY_SCOPE = { email: ['email'], profile: ['preferred_username', 'oid', 'upn'] }

let discovered: { issuer: string; server: OAuthClient['server']; until: number } | undefined

/** `forceLogin` makes the issuer ask for a login again, so that the person can switch accounts. */
export async function redirectToIssuer(
  visit: PageContext,
  auth: IssuerAuth,
  next: string,
  forceLogin: boolean,
): Promise<Reply> {
  const until = Date.now() + SIGN_IN_SECONDS * 1000
  const claims = Buffer.from(`${until} ${randomBytes(12).toString('hex')} ${next}`).toString('base64url')
  const attempt = deriveAttempt(visit, claims)
  const url = await authorizationUrl(await discoverClient(auth), attempt)
  url.searchParams.set('nonce', attempt.nonce)
  if (forceLogin) url.searchParams.set('prompt', 'login')
  return { redirect: url.href }
}

export async function handleIssuerCallback(visit: PageContext, auth: IssuerAuth): Promise<Reply> {
  const state = visit.fields.get('state')
  const claims = state?.split('.')[0] ?? ''
  const attempt = deriveAttempt(visit, claims)
  const [until, , next = '/'] = Buffer.from(claims, 'base64url').toString().split(' ')
  if (!sameSecret(state, attempt.state) || Number(until) < Date.now()) {
    const message = 'This sign-in has expired, or was started in another browser.'
    throw new KeyholeError('invalid_request', message, 'Open the first link again.')
  }
  const client = await discoverClient(auth)
  try {
    const response = await redeemCode(client, attempt, visit.fields)
    const tokens = await oauth.processAuthorizationCodeResponse(client.server, { client_id: auth.clientId }, response, {
      expectedNonce: attempt.nonce,
    })
    const user = readUser({ ...oauth.getValidatedIdTokenClaims(tokens) }, auth.userClaim)
    if (user === undefined)
      throw new Error(`its ID token has no valid ${auth.userClaim.join(' or ')} (http.auth.userClaim)`)
    if (user === LOCAL_CALLER.user) throw new Error(`the user name ${user} is reserved`)
    return await startSession(visit, user, auth.issuer, next)
  } catch (error) {
    if (error instanceof KeyholeError) throw error
    throw new KeyholeError('api_error', `The issuer’s answer was refused: ${errorMessage(error)}.`)
  }
}

/** Derives every value from the browser's id, so that an anonymous visitor cannot fill the store. */
function deriveAttempt({ sign, baseUrl }: PageContext, claims: string): Attempt & { nonce: string } {
  return {
    state: `${claims}.${sign('state', claims)}`,
    verifier: sign('verifier', claims),
    nonce: sign('nonce', claims),
    redirectUri: `${baseUrl}/sign-in/callback`,
  }
}

function chooseScopes({ scopes_supported: offered }: OAuthClient['server'], userClaim: string[]): string[] {
  const needed = Object.entries(CLAIMS_BY_SCOPE)
    .filter(([scope, claims]) => offered?.includes(scope) && claims.some((claim) => userClaim.includes(claim)))
    .map(([scope]) => scope)
  return ['openid', ...needed]
}

async function discoverClient({ issuer, clientId, clientSecret, userClaim }: IssuerAuth): Promise<OAuthClient> {
  if (discovered?.issuer !== issuer || discovered.until < Date.now()) {
    const required = ['token_endpoint', 'authorization_endpoint'] as const
    const options = { timeoutMs: OAUTH_TIMEOUT_MS, redirect: 'manual' } as const
    const server = await discoverIssuer(issuer, required, options).catch((error: unknown) => {
      const message = `The OpenID configuration of ${issuer} could not be read: ${errorMessage(error)}.`
      throw new KeyholeError('network_error', message, 'Try again, and tell the operator if it lasts.')
    })
    discovered = { issuer, server, until: Date.now() + DISCOVERY_CACHE_MS }
  }
  return {
    server: discovered.server,
    clientId,
    clientSecret,
    scopes: chooseScopes(discovered.server, userClaim),
    settings: 'http.auth.clientId and http.auth.clientSecret',
  }
}
