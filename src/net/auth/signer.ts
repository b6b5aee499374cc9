import type { SecurityScheme } from '../../catalog/model.ts'
import { errorMessage, KeyholeError, NotSentError } from '../../common/errors.ts'
import { extend } from '../../common/extend.ts'
import { MASKED } from '../../common/masked.ts'
import { warnOfPlaceholder } from '../../config/placeholders.ts'
import type { ApiConfig } from '../../config/schema.ts'
import { type ApiConnections, readApiConnections } from '../api-connections.ts'
import type { HttpRequest } from '../types.ts'
import { withoutParameter } from '../url.ts'
import { createMask, type Mask, maskValues } from './masking.ts'
import { createCredentialProvider, type UserCredentials } from './providers.ts'
import { configuredSecrets, extractSecrets, isSecretHeader } from './secrets.ts'
import { findSlot, fixedCredential, withScheme } from './settings.ts'
import type { ApiAddresses } from './token-url.ts'
import type { Credential, CredentialProvider } from './types.ts'

const OWN_HEADERS = { 'user-agent': 'keyhole', 'accept-encoding': 'gzip, deflate, br' }
const MASKS_KEPT = 256

type UrlAndHeaders = Pick<HttpRequest, 'url' | 'headers'>

export interface SignedRequest {
  request: HttpRequest
  /** The token or signature that it carries, unless that is in the settings. */
  secret: string | undefined
}

/** Adds one API's credentials and configured headers to requests, and hides them in what comes back. */
export interface Signer {
  connections: ApiConnections
  /** Present if the credential has to be fetched. It throws `NotSentError`, as `sign` does. */
  getCredential?: CredentialProvider['getCredential']
  /** Names whose allowance at the API a request uses. Requests with the same name share a rate limit. */
  identifyAccount(user: string, credential?: Credential): string
  sign(request: HttpRequest, credential?: Credential): Promise<SignedRequest>
  /** Returns the request as it will be signed, with secrets masked. */
  show(request: UrlAndHeaders): UrlAndHeaders
  /** Hides the configured secrets, those that were `used`, and any others of this user's that may be valid. */
  mask(used?: readonly string[], user?: string): Mask
}

export interface SignerOptions {
  config: ApiConfig
  schemes: readonly SecurityScheme[]
  addresses: ApiAddresses
  requestSeconds: number
  users?: UserCredentials
}

/** Returns the headers for a request that must carry no credentials or configured headers. */
export const withDefaultHeaders = (headers: Record<string, string>): Record<string, string> => ({
  ...OWN_HEADERS,
  ...headers,
})

const joinCookies = (...cookies: (string | undefined)[]): string => cookies.filter(Boolean).join('; ')

export function createSigner({ config, schemes, addresses, requestSeconds, users }: SignerOptions): Signer {
  const { auth } = config
  const slot = findSlot(config, schemes)
  const fixed = fixedCredential(auth)
  const secrets = configuredSecrets(config, schemes)
  const connections = readApiConnections(config, addresses.base)
  const configured = Object.fromEntries(
    Object.entries(config.headers).map(([name, value]) => [name.toLowerCase(), value.trim()]),
  )
  const context = { connections, requestSeconds, secrets, schemes, addresses, users }
  const provider = auth && createCredentialProvider(auth, { ...context, headers: withDefaultHeaders(configured) })
  const masks = new Map<string, Mask>()

  function mask(used: readonly string[] = [], user?: string): Mask {
    const fetched = provider && user !== undefined ? [...used, ...provider.listSecrets(user)] : used
    const key = fetched.join('\n')
    const known = masks.get(key) ?? createMask([...secrets, ...fetched.flatMap((token) => extractSecrets(token))])
    if (masks.size >= MASKS_KEPT) masks.clear()
    masks.set(key, known)
    return known
  }

  function throwNotSent(error: unknown): never {
    if (error instanceof KeyholeError)
      throw new NotSentError(error.code, error.message, warnOfPlaceholder(config) ?? error.hint)
    throw new NotSentError('unavailable', mask().text(`The request could not be authenticated: ${errorMessage(error)}`))
  }

  /** Adds the configured headers in `extra`, the credential in its slot, and the session's cookies. */
  function addCredentials(
    request: UrlAndHeaders,
    extra: Record<string, string>,
    credential?: string,
    cookies?: string,
  ): UrlAndHeaders {
    let { url } = request
    const headers = { ...request.headers, ...extra }
    const type = request.headers['content-type']
    // A configured JSON type must not mislabel a form or a file.
    if (type && type !== 'application/json') headers['content-type'] = type
    const keyCookie = slot?.in === 'cookie' && credential !== undefined ? `${slot.name}=${credential}` : undefined
    // The gateway's cookies come first, because most servers take the first of two with one name.
    const cookie = joinCookies(keyCookie, cookies, extra.cookie, request.headers.cookie)
    if (cookie) headers.cookie = cookie
    if (credential === undefined) return { url, headers }
    if (slot?.in === 'header') headers[slot.name.toLowerCase()] = credential
    if (slot?.in === 'query') {
      url = withoutParameter(url, slot.name)
      const value = credential === MASKED ? MASKED : encodeURIComponent(credential)
      url += `${url.includes('?') ? '&' : '?'}${encodeURIComponent(slot.name)}=${value}`
    }
    return { url, headers }
  }

  async function sign(unsigned: HttpRequest, { token, cookies, connection }: Credential = {}): Promise<SignedRequest> {
    const plain = { url: unsigned.url, headers: withDefaultHeaders(unsigned.headers) }
    const credential = token === undefined ? fixed : withScheme(token, slot)
    const placed = addCredentials(plain, configured, credential, cookies?.getHeader(unsigned.url))
    const request = extend(unsigned, { connection: connection ?? unsigned.connection ?? connections.own, ...placed })
    if (auth?.type !== 'aws') return { request, secret: token }
    const { signForAws } = await import('./aws.ts')
    const signed = await signForAws(request, auth).catch(throwNotSent)
    return { request: signed.request, secret: signed.signature }
  }

  function show(request: UrlAndHeaders): UrlAndHeaders {
    const extra = { ...configured }
    for (const [name, value] of Object.entries(extra)) if (isSecretHeader(name, value, schemes)) extra[name] = MASKED
    const session = auth?.type === 'login' && !auth.token ? MASKED : undefined
    const { url, headers } = addCredentials(request, extra, withScheme(MASKED, slot), session)
    return { url: mask().text(url), headers: maskValues(mask(), headers) }
  }

  function identifyAccount(user: string, credential?: Credential): string {
    // Several users may enter the same key. A user's token changes at every refresh, so it cannot name them.
    if (auth?.type === 'personal') return credential?.token ?? user
    return auth?.type === 'authorizationCode' || auth?.type === 'tokenExchange' ? user : 'shared'
  }

  return {
    connections,
    identifyAccount,
    mask,
    show,
    sign,
    ...(provider && { getCredential: (user, rejected) => provider.getCredential(user, rejected).catch(throwNotSent) }),
  }
}
