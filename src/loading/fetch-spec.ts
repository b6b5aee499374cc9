import type { ApiConfig } from '../config/schema.ts'
import { createSigner, type Signer, withDefaultHeaders } from '../net/auth/signer.ts'
import { explainFailure, TransportError } from '../net/errors.ts'
import { checkRedirect, redirectTarget, wireUrl } from '../net/redirects.ts'
import { sendOnce } from '../net/request.ts'
import type { HttpResponse } from '../net/types.ts'

/** The `url` of the result is the one after redirects. */
export type SpecFetcher = (url: string, headers?: Record<string, string>) => Promise<FetchedSpec>
type FetchedSpec = Pick<HttpResponse, 'status' | 'headers' | 'body'> & { url: string }

const LIMITS = { requestSeconds: 120, responseMb: 256 }
const ACCEPT = 'application/json, application/yaml;q=0.9, */*;q=0.8'

/**
 * Fetches an API's spec and the documents that it refers to. Credentials go to the origin of `baseUrl`. Without one,
 * they go to the spec's own origin, but only once it has asked for them: it may be a mere file host.
 */
export function createSpecFetcher(api: ApiConfig): SpecFetcher {
  const specUrl = /^https?:\/\//i.test(api.spec) && URL.canParse(api.spec) ? new URL(api.spec) : undefined
  const trustedOrigin = api.baseUrl ? new URL(api.baseUrl).origin : specUrl?.origin
  let wantsCredentials = api.baseUrl !== undefined
  let signer: Signer | undefined

  async function get(url: URL, headers: Record<string, string>, publicOnly: boolean): Promise<HttpResponse> {
    signer ??= createSigner({ config: api, schemes: [], baseUrl: api.baseUrl, requestSeconds: LIMITS.requestSeconds })
    const signed = wantsCredentials && url.origin === trustedOrigin
    const plain = { url: wireUrl(url), headers: withDefaultHeaders({ accept: ACCEPT, ...headers }) }
    // The token URL may be known only to the spec that is being fetched.
    const token = signed ? await signer.accessToken?.('').catch(() => undefined) : undefined
    let response: HttpResponse
    try {
      response = await sendOnce({ method: 'GET', publicOnly, ...(signed ? signer.sign(plain, token) : plain) }, LIMITS)
    } catch (error) {
      if (!(error instanceof TransportError)) throw error
      const what = `GET ${url.origin}${url.pathname}`
      throw explainFailure(error, { what, write: false, limits: LIMITS }, signer.mask().text)
    }
    if (signed || url.origin !== trustedOrigin || (response.status !== 401 && response.status !== 403)) return response
    wantsCredentials = true
    return get(url, headers, publicOnly)
  }

  return async (address, headers = {}) => {
    let url = new URL(address)
    let publicOnly = specUrl !== undefined && url.origin !== trustedOrigin && (await checkRedirect(specUrl, url, false))
    for (let hops = 0; ; hops++) {
      const response = await get(url, headers, publicOnly)
      const target = redirectTarget(response, url.href, hops)
      if (!target) return { status: response.status, url: wireUrl(url), headers: response.headers, body: response.body }
      const next = new URL(signer?.mask().text(wireUrl(target)) ?? target)
      publicOnly = await checkRedirect(url, next, publicOnly)
      url = next
    }
  }
}
