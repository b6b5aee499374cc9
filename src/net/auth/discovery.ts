import * as oauth from 'oauth4webapi'
import { isRecord } from '../../common/values.ts'
import { outboundFetch } from '../connections.ts'

type FetchOptions = Pick<RequestInit, 'redirect'> & { timeoutMs: number }

const normalize = (url: string): string => (URL.canParse(url) ? new URL(url).href : url).replace(/\/$/, '')

/** OpenID Connect puts the well-known part after the issuer's path, RFC 8414 before it, and some issuers mix the two. */
async function* fetchMetadata(issuer: URL, { timeoutMs, redirect }: FetchOptions): AsyncGenerator<Response> {
  const get = (url: string, init?: object): Promise<Response> =>
    outboundFetch(url, { ...init, redirect, signal: AbortSignal.timeout(timeoutMs) })
  const options = { [oauth.allowInsecureRequests]: true, [oauth.customFetch]: get }
  yield oauth.discoveryRequest(issuer, { ...options, algorithm: 'oidc' })
  yield oauth.discoveryRequest(issuer, { ...options, algorithm: 'oauth2' })
  const path = issuer.pathname.replace(/\/$/, '')
  if (path) yield get(`${issuer.origin}/.well-known/openid-configuration${path}`)
}

/** Returns the first metadata with the `required` URLs. Unlike the library's check, this ignores a trailing slash. */
export async function discoverIssuer<Key extends string>(
  configured: string,
  required: readonly Key[],
  options: FetchOptions,
): Promise<oauth.AuthorizationServer & Record<Key, string>> {
  for await (const response of fetchMetadata(new URL(configured), options)) {
    const metadata: unknown = await response.json().catch(() => undefined)
    if (!response.ok || !isRecord(metadata)) continue
    if (!required.every((key) => metadata[key] && typeof metadata[key] === 'string')) continue
    const issuer = String(metadata.issuer)
    if (normalize(issuer) !== normalize(configured)) throw new Error(`${response.url} is for another issuer, ${issuer}`)
    return { ...(metadata as Record<Key, string>), issuer }
  }
  throw new Error(`${configured} publishes no metadata with a ${required.join(' and ')}`)
}
