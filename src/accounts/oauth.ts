import * as oauth from 'oauth4webapi'
import { z } from 'zod'
import { errorMessage, KeyholeError } from '../common/errors.ts'
import { clip } from '../common/values.ts'
import { createMask } from '../net/auth/masking.ts'
import { listNamedSecrets } from '../net/auth/secrets.ts'
import { requestToken, type SecretLocation, type SendGrant } from '../net/auth/token-request.ts'
import { outboundFetch } from '../net/connections.ts'
import type { OAuthClient } from './provider.ts'
import { isDeadGrant } from './refusals.ts'

export const OAUTH_TIMEOUT_MS = 15_000
/** Short, because other gateways wait for a refresh, and a person for a sign-in. */
const RATE_LIMIT_WAIT_SECONDS = 15
const LONGEST_REFUSAL = 300

/** The values that tie a callback to the sign-in that caused it. */
export interface Attempt {
  state: string
  verifier: string
  redirectUri: string
}

/** Plain HTTP is the operator's choice: the URLs come from the configuration, or were checked. */
const getRequestOptions = ({ params, connection }: OAuthClient): oauth.TokenEndpointRequestOptions => ({
  [oauth.allowInsecureRequests]: true,
  [oauth.customFetch]: (url, init) => outboundFetch(url, init, connection),
  signal: () => AbortSignal.timeout(OAUTH_TIMEOUT_MS),
  additionalParameters: params,
})

/** Keeps the parameters already in the endpoint's URL, so that operators can pass provider-specific options. */
export async function authorizationUrl(client: OAuthClient, attempt: Attempt): Promise<URL> {
  const url = new URL(client.server.authorization_endpoint)
  const { searchParams: query } = url
  query.set('response_type', 'code')
  query.set('client_id', client.clientId)
  query.set('redirect_uri', attempt.redirectUri)
  query.set('state', attempt.state)
  query.set('code_challenge', await oauth.calculatePKCECodeChallenge(attempt.verifier))
  query.set('code_challenge_method', 'S256')
  if (client.scopes.length > 0) query.set('scope', client.scopes.join(' '))
  if (client.resource) query.set('resource', client.resource)
  return url
}

/** Trades the code in a callback's query for the token endpoint's response. */
export async function redeemCode(client: OAuthClient, attempt: Attempt, query: URLSearchParams): Promise<Response> {
  const { server } = client
  const { state, redirectUri, verifier } = attempt
  const self = { client_id: client.clientId }
  if (query.has('error')) {
    const code = query.get('error') === 'access_denied' ? 'declined' : 'api_error'
    const refusal = clip(readOAuthError(Object.fromEntries(query)) ?? '', LONGEST_REFUSAL)
    throw new KeyholeError(code, `The provider ended the sign-in with ${refusal}.`)
  }
  if (!query.get('code')) throw new KeyholeError('api_error', 'The provider sent no authorization code.')
  const issuer = query.get('iss')
  if (issuer === null ? server.authorization_response_iss_parameter_supported : issuer !== server.issuer) {
    throw new KeyholeError(
      'denied',
      `The sign-in did not come back from ${server.issuer}, where it began.`,
      'Start it again.',
    )
  }
  const checked = oauth.validateAuthResponse(server, self, query, state)
  return askForTokens(
    client,
    (auth) =>
      oauth.authorizationCodeGrantRequest(
        server,
        self,
        auth,
        checked,
        redirectUri,
        verifier,
        getRequestOptions(client),
      ),
    [verifier],
  )
}

/** A rate limit is waited out only if the refresh `isUrgent`. Otherwise the old token serves meanwhile. */
export function redeemRefreshToken(client: OAuthClient, refreshToken: string, isUrgent: boolean): Promise<Response> {
  const send: SendGrant = (auth) =>
    oauth.refreshTokenGrantRequest(
      client.server,
      { client_id: client.clientId },
      auth,
      refreshToken,
      getRequestOptions(client),
    )
  return askForTokens(client, send, [refreshToken], isUrgent ? RATE_LIMIT_WAIT_SECONDS : 0)
}

/** The provider has said that this code or refresh token will never work. */
export class DeadGrantError extends KeyholeError {}

/** The provider does not know the client, or its secret. */
export class InvalidClientError extends KeyholeError {}

const complaint = z.object({ error: z.string(), error_description: z.string().optional().catch(undefined) })

/** Tries the secret in the body, then in a header. Some providers report errors with status 200, so the body decides. */
async function askForTokens(
  client: OAuthClient,
  send: SendGrant,
  secrets: readonly string[],
  waitSeconds = RATE_LIMIT_WAIT_SECONDS,
): Promise<Response> {
  const { host } = new URL(client.server.token_endpoint)
  const { clientSecret } = client
  const locations: SecretLocation[] = clientSecret ? ['body', 'header'] : ['body']
  const mask = createMask([clientSecret ?? '', ...secrets, ...listNamedSecrets(client.params)]).text
  const refusals = new Set<string>()
  for (const location of locations) {
    const { status, ok, fields } = await requestToken(clientSecret, location, send, waitSeconds).catch(
      (error: unknown) => {
        const reason = errorMessage(error instanceof Error ? (error.cause ?? error) : error)
        throw new KeyholeError(
          'network_error',
          `The sign-in provider at ${host} did not answer: ${reason}`,
          'Try again.',
        )
      },
    )
    if (status >= 500 || status === 429) {
      const hint = status === 429 ? 'Its rate limit outlasted the retries. Try again later.' : 'Try again.'
      throw new KeyholeError('network_error', `The sign-in provider at ${host} answered ${status}.`, hint)
    }
    const error = complaint.safeParse(fields).data?.error
    if (ok && !error) return Response.json(fields)
    const refusal = clip(mask(readOAuthError(fields) ?? `status ${status}`), LONGEST_REFUSAL)
    if (isDeadGrant(fields)) throw new DeadGrantError('api_error', `${host} refused the sign-in: ${refusal}.`)
    refusals.add(refusal)
  }
  const message = `${host} gave no token: ${[...refusals].join('; ')}.`
  const Failure = [...refusals].every((refusal) => refusal.startsWith('invalid_client'))
    ? InvalidClientError
    : KeyholeError
  throw new Failure(
    'api_error',
    message,
    `The operator should check ${client.settings ?? 'clientId, clientSecret and the token URL'}.`,
  )
}

function readOAuthError(fields: unknown): string | undefined {
  const { data } = complaint.safeParse(fields)
  return data && (data.error_description ? `${data.error} (${data.error_description})` : data.error)
}
