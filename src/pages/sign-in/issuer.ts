import { randomBytes } from 'node:crypto'
import * as oauth from 'oauth4webapi'
import { type Attempt, authorizationUrl, type OAuthClient, redeemCode, requestOptions } from '../../accounts/oauth.ts'
import { SIGN_IN_SECONDS } from '../../accounts/types.ts'
import { KeyholeError, messageOf } from '../../common/errors.ts'
import type { Reply, Visit } from '../visit.ts'
import { type HttpAuth, startSession } from './session.ts'
import { sameSecret } from './signing.ts'

export type IssuerAuth = HttpAuth & { issuer: string; clientId: string }

const DISCOVERY_MS = 5 * 60_000
let discovered: { issuer: string; server: OAuthClient['server']; until: number } | undefined

/** Sends the browser to the issuer. `afresh` asks it to let the person choose who they are. */
export async function leaveForIssuer(visit: Visit, auth: IssuerAuth, next: string, afresh: boolean): Promise<Reply> {
  const until = Date.now() + SIGN_IN_SECONDS * 1000
  const claims = Buffer.from(`${until} ${randomBytes(12).toString('hex')} ${next}`).toString('base64url')
  const attempt = attemptOf(visit, claims)
  const url = await authorizationUrl(await clientOf(auth), attempt)
  url.searchParams.set('nonce', attempt.nonce)
  if (afresh) url.searchParams.set('prompt', 'login')
  return { redirect: url.href }
}

export async function returnFromIssuer(visit: Visit, auth: IssuerAuth): Promise<Reply> {
  const state = visit.fields.get('state')
  const claims = state?.split('.')[0] ?? ''
  const attempt = attemptOf(visit, claims)
  const [until, , next = '/'] = Buffer.from(claims, 'base64url').toString().split(' ')
  if (!sameSecret(state, attempt.state) || Number(until) < Date.now()) {
    throw new KeyholeError(
      'invalid_request',
      'This sign-in has expired, or was started in another browser.',
      'Open the first link again.',
    )
  }
  const client = await clientOf(auth)
  try {
    const response = await redeemCode(client, attempt, visit.fields)
    const tokens = await oauth.processAuthorizationCodeResponse(client.server, { client_id: auth.clientId }, response, {
      expectedNonce: attempt.nonce,
    })
    const user = oauth.getValidatedIdTokenClaims(tokens)?.sub
    if (!user) throw new Error('it names no user')
    return await startSession(visit, user, auth.issuer, next)
  } catch (error) {
    if (error instanceof KeyholeError) throw error
    throw new KeyholeError('api_error', `The issuer’s answer was refused: ${messageOf(error)}.`)
  }
}

/** All derived from the browser's id, so that someone who has not signed in can put nothing in the store. */
function attemptOf({ sign, baseUrl }: Visit, claims: string): Attempt & { nonce: string } {
  return {
    state: `${claims}.${sign('state', claims)}`,
    verifier: sign('verifier', claims),
    nonce: sign('nonce', claims),
    redirectUri: `${baseUrl}/sign-in/callback`,
  }
}

async function clientOf({ issuer, clientId, clientSecret }: IssuerAuth): Promise<OAuthClient> {
  if (discovered?.issuer !== issuer || discovered.until < Date.now()) {
    discovered = { issuer, server: await discover(issuer), until: Date.now() + DISCOVERY_MS }
  }
  return { server: discovered.server, clientId, clientSecret, scopes: ['openid'] }
}

async function discover(issuer: string): Promise<OAuthClient['server']> {
  try {
    const url = new URL(issuer)
    const server = await oauth.processDiscoveryResponse(url, await oauth.discoveryRequest(url, requestOptions))
    const { authorization_endpoint, token_endpoint } = server
    if (!authorization_endpoint || !token_endpoint) throw new Error('it names no authorization or token endpoint')
    return { ...server, authorization_endpoint, token_endpoint }
  } catch (error) {
    throw new KeyholeError(
      'network_error',
      `The OpenID configuration of ${issuer} could not be read: ${messageOf(error)}.`,
      'Try again, and tell the operator if it lasts.',
    )
  }
}
