import { KeyholeError } from '../../common/errors.ts'
import type { ApiConfig, Limits } from '../../config/schema.ts'
import type { UserCredentials } from '../../net/auth/providers.ts'
import { createSigner, type Signer } from '../../net/auth/signer.ts'
import { createHttpClient, type RequestOptions } from '../../net/client.ts'
import { wireUrl } from '../../net/redirects.ts'
import type { DecodedResponse } from '../../net/response/read.ts'
import type { HttpRequest } from '../../net/types.ts'

export type Post = (body: string, options: Omit<RequestOptions, 'onRedirect'>) => Promise<DecodedResponse>

/** How one endpoint is reached. Calls and introspection share it, and so share their credentials. */
export interface Transport {
  endpoint: URL
  /** The endpoint without the parts that may hold a secret. */
  address: string
  signer: Signer
  createPost(limits: Limits): Post
}

const HEADERS = { 'content-type': 'application/json', accept: 'application/graphql-response+json, application/json' }

/** Most redirects turn a POST into a GET without its document. */
function checkRedirect({ method, url }: HttpRequest): string {
  if (method === 'POST') return url
  throw new KeyholeError(
    'api_error',
    `The GraphQL endpoint redirects to ${url.split('?')[0]}.`,
    'The `graphql` setting needs the final address, or the credentials were refused.',
  )
}

export function createTransport(
  url: string,
  { config, limits, users }: { config: ApiConfig; limits: Limits; users: UserCredentials },
): Transport {
  const endpoint = new URL(url)
  const address = endpoint.origin + endpoint.pathname
  const addresses = { base: address.replace(/\/+$/, ''), roots: [] }
  const signer = createSigner({ config, users, schemes: [], addresses, requestSeconds: limits.requestSeconds })
  return {
    endpoint,
    address,
    signer,
    createPost(limits) {
      const client = createHttpClient(endpoint.origin, signer, limits)
      return (body, options) =>
        client(
          { method: 'POST', url: wireUrl(endpoint), headers: HEADERS, body },
          { ...options, wantsJson: true, onRedirect: checkRedirect },
        )
    },
  }
}
