import type { SecurityScheme } from '../../catalog/model.ts'
import { errorMessage, KeyholeError, NotSentError } from '../../common/errors.ts'
import { MASKED } from '../../common/masked.ts'
import type { ApiConfig } from '../../config/schema.ts'
import { withoutParameter } from '../url.ts'
import type { createClientTokens } from './client-credentials.ts'
import { createMask, type Mask, maskValues } from './masking.ts'
import { configuredSecrets, findSlot, findTokenUrl, fixedCredential, isSecretHeader } from './settings.ts'
import type { TokenProvider } from './types.ts'

const OWN_HEADERS = { 'user-agent': 'keyhole', 'accept-encoding': 'gzip, deflate, br' }
const MASKS_KEPT = 256

interface UrlAndHeaders {
  url: string
  headers: Record<string, string>
}

/** Adds one API's credentials and configured headers to requests, and hides them in what comes back. */
export interface Signer {
  /** Present if the credential is an OAuth access token. It throws `NotSentError`. */
  accessToken?: TokenProvider['accessToken']
  sign(request: UrlAndHeaders, token?: string): UrlAndHeaders
  /** Returns the request as it will be signed, with secrets masked. */
  show(request: UrlAndHeaders): UrlAndHeaders
  /** Hides the configured secrets, these access tokens, and any others of this user's that may be valid. */
  mask(tokens?: readonly string[], user?: string): Mask
}

export interface SignerOptions {
  config: ApiConfig
  schemes: readonly SecurityScheme[]
  baseUrl: string | undefined
  requestSeconds: number
  userTokens?: TokenProvider
}

/** Returns the headers for a request that must carry no credentials or configured headers. */
export const withDefaultHeaders = (headers: Record<string, string>): Record<string, string> => ({
  ...OWN_HEADERS,
  ...headers,
})

/** Loads the OAuth library at the first request, so that other kinds of credentials never pay for it. */
function createLazyClientTokens(...args: Parameters<typeof createClientTokens>): TokenProvider {
  let provider: TokenProvider | undefined
  return {
    async accessToken(user, rejected) {
      if (!provider) {
        const module = await import('./client-credentials.ts')
        provider ??= module.createClientTokens(...args)
      }
      return provider.accessToken(user, rejected)
    },
    knownTokens: (user) => provider?.knownTokens(user) ?? [],
  }
}

export function createSigner({ config, schemes, baseUrl, requestSeconds, userTokens }: SignerOptions): Signer {
  const { auth } = config
  const slot = findSlot(config, schemes)
  const fixed = fixedCredential(auth)
  const secrets = configuredSecrets(config, schemes)
  const configured = Object.fromEntries(
    Object.entries(config.headers).map(([name, value]) => [name.toLowerCase(), value.trim()]),
  )
  const source =
    auth?.type === 'clientCredentials'
      ? createLazyClientTokens(auth, findTokenUrl(auth, schemes, baseUrl), requestSeconds)
      : auth?.type === 'authorizationCode' && userTokens
  const masks = new Map<string, Mask>()

  function mask(used: readonly string[] = [], user?: string): Mask {
    const tokens = source && user !== undefined ? [...used, ...source.knownTokens(user)] : used
    const key = tokens.join(' ')
    const known = masks.get(key) ?? createMask([...secrets, ...tokens])
    if (masks.size >= MASKS_KEPT) masks.clear()
    masks.set(key, known)
    return known
  }

  function place(request: UrlAndHeaders, extra: Record<string, string>, credential: string | undefined): UrlAndHeaders {
    let { url } = request
    const headers = { ...request.headers, ...extra }
    const { cookie, 'content-type': type } = request.headers
    if (cookie && extra.cookie) headers.cookie = `${extra.cookie}; ${cookie}`
    // A configured JSON type must not mislabel a form or a file.
    if (type && type !== 'application/json') headers['content-type'] = type
    if (!slot || credential === undefined) return { url, headers }
    if (slot.in === 'header') headers[slot.name.toLowerCase()] = credential
    else if (slot.in === 'cookie')
      headers.cookie = `${slot.name}=${credential}${headers.cookie ? `; ${headers.cookie}` : ''}`
    else {
      url = withoutParameter(url, slot.name)
      const value = credential === MASKED ? MASKED : encodeURIComponent(credential)
      url += `${url.includes('?') ? '&' : '?'}${encodeURIComponent(slot.name)}=${value}`
    }
    return { url, headers }
  }

  function show(request: UrlAndHeaders): UrlAndHeaders {
    const extra = { ...configured }
    for (const [name, value] of Object.entries(extra)) if (isSecretHeader(name, value, schemes)) extra[name] = MASKED
    const prefix = auth?.type === 'apiKey' ? '' : auth?.type === 'basic' ? 'Basic ' : 'Bearer '
    const { url, headers } = place(request, extra, prefix + MASKED)
    return { url: mask().text(url), headers: maskValues(mask(), headers) }
  }

  return {
    mask,
    show,
    sign: ({ url, headers }, token) =>
      place({ url, headers: withDefaultHeaders(headers) }, configured, token === undefined ? fixed : `Bearer ${token}`),
    ...(source && {
      accessToken: (user, rejected) =>
        source.accessToken(user, rejected).catch((error: unknown) => {
          if (error instanceof KeyholeError) throw new NotSentError(error.code, error.message, error.hint)
          throw new NotSentError('unavailable', mask().text(`No access token could be had: ${errorMessage(error)}`))
        }),
    }),
  }
}
