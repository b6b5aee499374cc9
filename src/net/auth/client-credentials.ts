import { NotSentError } from '../../common/errors.ts'
import { clip } from '../../common/values.ts'
import type { AuthConfig } from '../../config/schema.ts'
import { explainFailure, TransportError } from '../errors.ts'
import { wireUrl } from '../redirects.ts'
import { sendOnce } from '../request.ts'
import type { HttpResponse } from '../types.ts'
import { createMask } from './masking.ts'
import { basicToken } from './settings.ts'
import { tokenFields } from './token-response.ts'
import type { TokenProvider } from './types.ts'

type Client = Extract<AuthConfig, { type: 'clientCredentials' }>

const RENEW_EARLY_SECONDS = 60

/** One token for every user and run, fetched once however many requests wait for it. */
export function clientTokens(client: Client, tokenUrl: string | undefined, requestSeconds: number): TokenProvider {
  const { clientId, clientSecret, scopes = [] } = client
  const basic = basicToken(encodeURIComponent(clientId), encodeURIComponent(clientSecret))
  const mask = createMask([clientSecret, basic]).text
  const limits = { requestSeconds, responseMb: 1 }
  let current: { token: string; renewAt: number } | undefined
  let fetching: Promise<string> | undefined
  let secretInBody = false

  async function ask(url: string, inBody: boolean): Promise<HttpResponse> {
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scopes.length > 0 && { scope: scopes.join(' ') }),
      ...(inBody && { client_id: clientId, client_secret: clientSecret }),
    }).toString()
    const headers = {
      accept: 'application/json',
      'content-type': 'application/x-www-form-urlencoded',
      ...(!inBody && { authorization: `Basic ${basic}` }),
    }
    try {
      return await sendOnce({ method: 'POST', url: wireUrl(new URL(url)), headers, body }, limits)
    } catch (error) {
      if (!(error instanceof TransportError)) throw error
      const { code, message } = explainFailure(
        error,
        { what: `The token request to ${url}`, write: false, limits },
        mask,
      )
      throw new NotSentError(
        code,
        message,
        'Nothing was sent to the API. If this lasts, the operator should check `auth.tokenUrl`.',
      )
    }
  }

  async function fetchToken(): Promise<string> {
    if (!tokenUrl)
      throw new NotSentError(
        'invalid_request',
        'No OAuth token URL is known.',
        'The operator must set `auth.tokenUrl`.',
      )
    let response = await ask(tokenUrl, secretInBody)
    // Providers take the secret in a header or in the body, and specs do not say which.
    if ([400, 401, 403].includes(response.status)) {
      response = await ask(tokenUrl, !secretInBody)
      if (response.status < 300) secretInBody = !secretInBody
    } else if (response.status >= 500) response = await ask(tokenUrl, secretInBody)
    const {
      access_token: token,
      expires_in: expiresIn,
      error,
      error_description: description,
    } = tokenFields(response.body.toString())
    if (response.status >= 300 || typeof token !== 'string' || !token) {
      const reason = mask([error, description].filter((part) => typeof part === 'string').join(': '))
      const message = `${tokenUrl} gave no access token (${clip(`${response.status} ${reason}`.trim(), 300)}).`
      throw new NotSentError(
        'api_error',
        message,
        'The operator should check `auth`: clientId, clientSecret and scopes.',
      )
    }
    const seconds = Number(expiresIn) || Infinity
    current = { token, renewAt: Date.now() + (seconds - Math.min(RENEW_EARLY_SECONDS, seconds / 10)) * 1000 }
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
  }
}
