import * as oauth from 'oauth4webapi'
import { NotSentError } from '../../common/errors.ts'
import { clip } from '../../common/values.ts'
import type { AuthConfig } from '../../config/schema.ts'
import { explainFailure, TransportError } from '../errors.ts'
import { wireUrl } from '../redirects.ts'
import { sendOnce } from '../request.ts'
import { type IssuedToken, keepUsable } from './issued-tokens.ts'
import { createMask } from './masking.ts'
import { clientBasicToken, requestToken, type SecretLocation, type TokenResponse } from './token-request.ts'
import type { TokenProvider } from './types.ts'

type Client = Extract<AuthConfig, { type: 'clientCredentials' }>

const RENEW_EARLY_SECONDS = 60

/** All users and runs share one token, and concurrent requests share one fetch of it. */
export function createClientTokens(
  client: Client,
  tokenUrl: string | undefined,
  requestSeconds: number,
): TokenProvider {
  const { clientId, clientSecret, scopes = [] } = client
  const mask = createMask([clientSecret, clientBasicToken(clientId, clientSecret)]).text
  const limits = { requestSeconds, responseMb: 1 }
  let current: { token: string; renewAt: number } | undefined
  let issued: IssuedToken[] = []
  let fetching: Promise<string> | undefined
  let secretLocation: SecretLocation = 'header'

  /** Replaces `fetch`, to apply the size and time limits. Only `status`, `headers` and `text` are ever read. */
  async function post(url: string, init: oauth.CustomFetchOptions<'POST', URLSearchParams>): Promise<Response> {
    const { 'user-agent': _library, ...headers } = init.headers
    headers['content-type'] = 'application/x-www-form-urlencoded'
    try {
      const request = { method: 'POST', url: wireUrl(new URL(url)), headers, body: init.body.toString() }
      const { status, headers: received, body } = await sendOnce(request, limits)
      return { status, headers: new Headers(received), text: async () => body.toString() } as Response
    } catch (error) {
      if (!(error instanceof TransportError)) throw error
      const what = `The token request to ${url}`
      const { code, message } = explainFailure(error, { what, write: false, limits }, mask)
      const hint = 'Nothing was sent to the API. If this lasts, the operator should check `auth.tokenUrl`.'
      throw new NotSentError(code, message, hint)
    }
  }

  function send(url: string, location: SecretLocation): Promise<TokenResponse> {
    const server = { issuer: url, token_endpoint: url }
    const form = { ...(scopes.length > 0 && { scope: scopes.join(' ') }) }
    const options = { [oauth.allowInsecureRequests]: true, [oauth.customFetch]: post }
    return requestToken(
      clientSecret,
      location,
      (auth) => oauth.clientCredentialsGrantRequest(server, { client_id: clientId }, auth, form, options),
      requestSeconds,
    )
  }

  async function fetchToken(): Promise<string> {
    if (!tokenUrl) {
      const hint = 'The operator must set `auth.tokenUrl`.'
      throw new NotSentError('invalid_request', 'No OAuth token URL is known.', hint)
    }
    let response = await send(tokenUrl, secretLocation)
    if ([400, 401, 403].includes(response.status)) {
      const otherLocation = secretLocation === 'header' ? 'body' : 'header'
      response = await send(tokenUrl, otherLocation)
      if (response.ok) secretLocation = otherLocation
    } else if (response.status >= 500) response = await send(tokenUrl, secretLocation)
    const { access_token: token, expires_in: expiresIn, error, error_description: description } = response.fields
    if (!response.ok || typeof token !== 'string' || !token) {
      const reason = mask([error, description].filter((part) => typeof part === 'string').join(': '))
      const message = `${tokenUrl} gave no access token (${clip(`${response.status} ${reason}`.trim(), 300)}).`
      const hint =
        response.status === 429
          ? 'The rate limit of the token endpoint outlasted the retries. Nothing was sent to the API. Try again later.'
          : 'The operator should check `auth`: clientId, clientSecret and scopes.'
      throw new NotSentError('api_error', message, hint)
    }
    const seconds = Number(expiresIn) || Infinity
    current = { token, renewAt: Date.now() + (seconds - Math.min(RENEW_EARLY_SECONDS, seconds / 10)) * 1000 }
    issued = keepUsable([{ token, expiresAt: Date.now() + seconds * 1000 }, ...issued])
    return token
  }

  return {
    async accessToken(_user, rejected) {
      if (current?.token === rejected) current = undefined
      if (current && Date.now() < current.renewAt) return current.token
      fetching ??= fetchToken().finally(() => {
        fetching = undefined
      })
      return fetching
    },
    knownTokens: () => issued.map(({ token }) => token),
  }
}
