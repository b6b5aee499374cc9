import * as oauth from 'oauth4webapi'
import { isRecord } from '../../common/values.ts'
import { waitOutRateLimit } from '../retries.ts'
import type { HttpResponse } from '../types.ts'
import { basicToken } from './settings.ts'

/** Providers take the client secret in a header or in the body, and specs do not say which. */
export type SecretLocation = 'header' | 'body'

export type SendGrant = (auth: oauth.ClientAuth) => Promise<Response>

export interface TokenResponse {
  status: number
  ok: boolean
  fields: Record<string, unknown>
}

/** The library's `ClientSecretBasic` also escapes `-`, `_` and `.`, which fails with providers that do not decode. */
export const clientBasicToken = (clientId: string, secret: string): string =>
  basicToken(encodeURIComponent(clientId), encodeURIComponent(secret))

function clientAuth(secret: string | undefined, location: SecretLocation): oauth.ClientAuth {
  if (!secret) return oauth.None()
  if (location === 'body') return oauth.ClientSecretPost(secret)
  return (_server, { client_id }, _body, headers) =>
    headers.set('authorization', `Basic ${clientBasicToken(client_id, secret)}`)
}

/**
 * Sends one token request, and waits out a rate limit for up to `waitSeconds`. The library's parser is not used, because
 * some providers still answer with a form.
 */
export async function requestToken(
  secret: string | undefined,
  location: SecretLocation,
  send: SendGrant,
  waitSeconds: number,
): Promise<TokenResponse> {
  async function attempt(): Promise<HttpResponse> {
    const response = await send(clientAuth(secret, location))
    const body = Buffer.from(await response.text())
    return { status: response.status, headers: Object.fromEntries(response.headers), body, cut: false }
  }
  const { status, body } = await waitOutRateLimit(attempt, waitSeconds)
  return { status, ok: status < 300, fields: parseFields(body.toString()) }
}

function parseFields(text: string): Record<string, unknown> {
  try {
    const fields: unknown = JSON.parse(text)
    return isRecord(fields) ? fields : {}
  } catch {
    return Object.fromEntries(new URLSearchParams(text))
  }
}
