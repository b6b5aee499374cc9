import * as oauth from 'oauth4webapi'
import { z } from 'zod'
import { KeyholeError, messageOf } from '../common/errors.ts'
import { clip } from '../common/values.ts'
import { tokenFields } from '../net/auth/token-response.ts'
import { outboundFetch } from '../net/connections.ts'

const ANSWER_MS = 15_000

/** Keyhole as the client of one authorization server. */
export interface OAuthClient {
  server: oauth.AuthorizationServer & { authorization_endpoint: string; token_endpoint: string }
  clientId: string
  clientSecret: string | undefined
  scopes: readonly string[]
}

/** What ties the end of a sign-in to its start. */
export interface Attempt {
  state: string
  verifier: string
  redirectUri: string
}

/** Plain HTTP is the operator's choice: the URLs come from the configuration, or were checked. */
export const requestOptions = {
  [oauth.allowInsecureRequests]: true,
  [oauth.customFetch]: (url: string, init: object): Promise<Response> => outboundFetch(url, init),
  signal: (): AbortSignal => AbortSignal.timeout(ANSWER_MS),
}

/** Parameters already in the endpoint's URL stay, which is how a provider's own options are passed. */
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
  // OpenID providers ignore this scope unless consent is asked for.
  if (client.scopes.includes('offline_access') && !query.has('prompt')) query.set('prompt', 'consent')
  return url
}

/** Trades the code in a callback's query for the token endpoint's response. */
export async function redeemCode(client: OAuthClient, attempt: Attempt, query: URLSearchParams): Promise<Response> {
  const { server } = client
  const { state, redirectUri, verifier } = attempt
  const self = { client_id: client.clientId }
  if (query.has('error')) {
    const code = query.get('error') === 'access_denied' ? 'declined' : 'api_error'
    throw new KeyholeError(code, `The provider ended the sign-in with ${complaintIn(Object.fromEntries(query))}.`)
  }
  if (!query.get('code')) throw new KeyholeError('api_error', 'The provider sent no authorization code.')
  const checked = oauth.validateAuthResponse(server, self, query, state)
  return askForTokens(client, (auth) =>
    oauth.authorizationCodeGrantRequest(server, self, auth, checked, redirectUri, verifier, requestOptions),
  )
}

export function redeemRefreshToken(client: OAuthClient, refreshToken: string): Promise<Response> {
  return askForTokens(client, (auth) =>
    oauth.refreshTokenGrantRequest(client.server, { client_id: client.clientId }, auth, refreshToken, requestOptions),
  )
}

/** The provider has said that this code or refresh token will never work. */
export class DeadGrantError extends KeyholeError {}

const DEAD_GRANT = /^(invalid_grant|(bad|invalid)_refresh_token|bad_verification_code)$/
const complaint = z.object({ error: z.string(), error_description: z.string().optional().catch(undefined) })

/**
 * Nothing says whether a provider wants the secret in the form or in a header, so a refusal of one gets the other.
 * Some report errors with status 200, so the body decides.
 */
async function askForTokens(
  client: OAuthClient,
  send: (auth: oauth.ClientAuth) => Promise<Response>,
): Promise<Response> {
  const { host } = new URL(client.server.token_endpoint)
  const { clientSecret } = client
  const ways = clientSecret ? [oauth.ClientSecretPost(clientSecret), basicAuth(clientSecret)] : [oauth.None()]
  const refusals = new Set<string>()
  for (const auth of ways) {
    const { status, text } = await send(auth)
      .then(async (response) => ({ status: response.status, text: await response.text() }))
      .catch((error: unknown) => {
        const reason = messageOf(error instanceof Error ? (error.cause ?? error) : error)
        throw new KeyholeError(
          'network_error',
          `The sign-in provider at ${host} did not answer: ${reason}`,
          'Try again.',
        )
      })
    if (status >= 500 || status === 429) {
      throw new KeyholeError('network_error', `The sign-in provider at ${host} answered ${status}.`, 'Try again.')
    }
    const body = tokenFields(text)
    const error = complaint.safeParse(body).data?.error
    if (status < 300 && !error) return Response.json(body)
    const refusal = complaintIn(body) ?? `status ${status}`
    if (DEAD_GRANT.test(error ?? '')) throw new DeadGrantError('api_error', `${host} refused the sign-in: ${refusal}.`)
    refusals.add(clientSecret ? refusal.replaceAll(clientSecret, '***') : refusal)
  }
  throw new KeyholeError(
    'api_error',
    `${host} gave no token: ${[...refusals].join('; ')}.`,
    'The operator should check clientId, clientSecret and the token URL.',
  )
}

/** The library's own also escapes `-`, `_` and `.`, which providers that skip the decoding then refuse. */
function basicAuth(secret: string): oauth.ClientAuth {
  return (_server, { client_id }, _body, headers) => {
    headers.set('authorization', `Basic ${btoa([client_id, secret].map(encodeURIComponent).join(':'))}`)
  }
}

function complaintIn(fields: unknown): string | undefined {
  const { data } = complaint.safeParse(fields)
  return data && clip(data.error_description ? `${data.error} (${data.error_description})` : data.error, 300)
}
