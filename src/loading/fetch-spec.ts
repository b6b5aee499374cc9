import { NO_USER } from '../common/caller.ts'
import { KeyholeError } from '../common/errors.ts'
import type { ApiWithSpec } from '../config/kinds.ts'
import { createSigner, withDefaultHeaders } from '../net/auth/signer.ts'
import { adviseOnConnection, explainFailure, TOO_LARGE, TOO_SLOW, TransportError } from '../net/errors.ts'
import { checkRedirect, redirectTarget, wireUrl } from '../net/redirects.ts'
import { sendOnce } from '../net/request.ts'
import type { HttpRequest, HttpResponse } from '../net/types.ts'

/** The `url` of the result is the one after redirects. */
export type SpecFetcher = (url: string, headers?: Record<string, string>) => Promise<FetchedSpec>
type FetchedSpec = Pick<HttpResponse, 'status' | 'headers' | 'body'> & { url: string }

const LIMITS = { requestSeconds: 120, responseMb: 256 }
const PASSED_LIMITS = new Map<unknown, string>([
  [TOO_SLOW, `it took longer than ${LIMITS.requestSeconds} s. Try again, or save the spec as a file`],
  [TOO_LARGE, `a spec at a URL may have ${LIMITS.responseMb} MB`],
])
const ACCEPT = 'application/json, application/yaml;q=0.9, */*;q=0.8'

const wantsSignIn = ({ status }: HttpResponse): boolean => status === 401 || status === 403

/** A spec that does not load is reported by a message alone, so the advice has to be part of it. */
const withAdvice = ({ code, message }: KeyholeError, advice: string | undefined): KeyholeError =>
  new KeyholeError(code, advice ? `${message} ${advice}` : message)

/**
 * Fetches an API's spec and the documents that it refers to. Credentials go to the origin of `baseUrl`. Without one,
 * they go to the spec's own origin, but only once it has asked for them: it may be a mere file host.
 */
export function createSpecFetcher(api: ApiWithSpec): SpecFetcher {
  const specUrl = /^https?:\/\//i.test(api.spec) && URL.canParse(api.spec) ? new URL(api.spec) : undefined
  const trustedOrigin = api.baseUrl ? new URL(api.baseUrl).origin : specUrl?.origin
  let wantsCredentials = api.baseUrl !== undefined
  const addresses = { base: api.baseUrl?.replace(/\/*([?#].*)?$/, ''), roots: [] }
  const signer = createSigner({ config: api, schemes: [], addresses, requestSeconds: LIMITS.requestSeconds })
  const mask = (text: string): string => signer.mask([], NO_USER).text(text)

  async function send(request: HttpRequest, { origin, pathname }: URL): Promise<HttpResponse> {
    try {
      return await sendOnce(request, LIMITS)
    } catch (error) {
      if (!(error instanceof TransportError)) throw error
      const { connection } = request
      const what = `GET ${origin}${pathname}`
      // The usual messages name settings, but these limits are fixed.
      const passed = PASSED_LIMITS.get(error.cause)
      if (passed) throw new KeyholeError('network_error', mask(`${what} failed: ${passed}.`))
      const failure = explainFailure(error, { what, write: false, limits: LIMITS }, mask)
      const onSocket =
        api.socket && !connection?.socket
          ? `A spec is fetched through \`socket\` only if \`baseUrl\` has its origin, ${origin}.`
          : undefined
      throw withAdvice(failure, adviseOnConnection(error, connection) ?? onSocket)
    }
  }

  /** A spec may be public, or be needed to find the token URL, so it is asked for even if no credential can be had. */
  async function sendSigned(plain: HttpRequest, url: URL): Promise<HttpResponse> {
    let failure: KeyholeError | undefined
    const credential = await signer.getCredential?.(NO_USER).catch((error: KeyholeError) => {
      failure = error
      return undefined
    })
    const response = await send((await signer.sign(plain, credential)).request, url)
    if (failure && wantsSignIn(response)) throw withAdvice(failure, failure.hint)
    return response
  }

  async function get(url: URL, headers: Record<string, string>, publicOnly: boolean): Promise<HttpResponse> {
    const isTrusted = url.origin === trustedOrigin
    const { forUrl, foreign } = signer.connections
    const plain: HttpRequest = {
      method: 'GET',
      url: wireUrl(url),
      headers: withDefaultHeaders({ accept: ACCEPT, ...headers }),
      publicOnly,
      connection: isTrusted || url.origin === specUrl?.origin ? forUrl(url.href) : foreign,
    }
    if (isTrusted && wantsCredentials) return sendSigned(plain, url)
    const response = await send(plain, url)
    if (!isTrusted || !wantsSignIn(response)) return response
    wantsCredentials = true
    return sendSigned(plain, url)
  }

  return async (address, headers = {}) => {
    let url = new URL(address)
    let publicOnly = specUrl !== undefined && url.origin !== trustedOrigin && (await checkRedirect(specUrl, url, false))
    for (let hops = 0; ; hops++) {
      const response = await get(url, headers, publicOnly)
      const target = redirectTarget(response, url.href, hops)
      if (!target) return { status: response.status, url: wireUrl(url), headers: response.headers, body: response.body }
      const next = new URL(mask(wireUrl(target)))
      publicOnly = await checkRedirect(url, next, publicOnly)
      url = next
    }
  }
}
