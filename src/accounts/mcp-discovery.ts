/** Finds out from an MCP server where its users sign in. */
import {
  type AuthorizationServerMetadata,
  checkResourceAllowed,
  discoverOAuthServerInfo,
  extractWWWAuthenticateParams,
  type FetchLike,
} from '@modelcontextprotocol/client'
import { errorMessage, KeyholeError } from '../common/errors.ts'
import { clip } from '../common/values.ts'
import { outboundFetch } from '../net/connections.ts'
import { checkRedirect } from '../net/redirects.ts'
import { OAUTH_TIMEOUT_MS } from './oauth.ts'
import { type AccountApi, safeUrl } from './provider.ts'

export interface Discovered {
  metadata: AuthorizationServerMetadata
  /** The server's own name for itself, which tokens are issued for. Servers of early 2025 have none. */
  resource: string | undefined
  scopes: string[]
  /** Reaches the authorization server with the API's certificates, and follows no lead to a private address. */
  fetch: FetchLike
}

const PING = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' })

function createFetch({ connections }: AccountApi, server: URL): FetchLike {
  return async (url, init) => {
    await checkRedirect(server, new URL(url), false)
    const options = { redirect: 'manual', ...init, signal: AbortSignal.timeout(OAUTH_TIMEOUT_MS) } as const
    return outboundFetch(url, options, connections?.forUrl(String(url)))
  }
}

async function readChallenge(server: URL, fetch: FetchLike): Promise<ReturnType<typeof extractWWWAuthenticateParams>> {
  const headers = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' }
  const response = await fetch(server, { method: 'POST', headers, body: PING })
  await response.body?.cancel()
  return extractWWWAuthenticateParams(response)
}

async function discover(api: AccountApi, server: URL): Promise<Discovered> {
  const fetch = createFetch(api, server)
  const { resourceMetadataUrl, scope } = await readChallenge(server, fetch)
  const found = await discoverOAuthServerInfo(server, { resourceMetadataUrl, fetchFn: fetch })
  const { authorizationServerMetadata: metadata, resourceMetadata } = found
  if (!metadata) throw new Error('it names no authorization server, and may need no sign-in')
  const resource = resourceMetadata?.resource
  // Otherwise a server could have the user issue it a token for another.
  if (resource && !checkResourceAllowed({ requestedResource: server, configuredResource: resource })) {
    throw new Error(`its metadata is for another resource, ${resource}`)
  }
  for (const endpoint of [metadata.authorization_endpoint, metadata.token_endpoint, metadata.registration_endpoint]) {
    if (endpoint === undefined) continue
    if (!safeUrl(endpoint, undefined)) throw new Error(`${endpoint} is not an https:// address`)
    await checkRedirect(server, new URL(endpoint), false)
  }
  const scopes = scope?.split(' ').filter(Boolean) ?? resourceMetadata?.scopes_supported ?? []
  // Without this scope, an OpenID provider issues no refresh token.
  const offline = metadata.scopes_supported?.includes('offline_access') ? ['offline_access'] : []
  return { metadata, resource, fetch, scopes: scopes.length > 0 ? [...new Set([...scopes, ...offline])] : [] }
}

export async function discoverSignIn(api: AccountApi, mcpUrl: string): Promise<Discovered> {
  try {
    return await discover(api, new URL(mcpUrl))
  } catch (error) {
    const reason = clip(errorMessage(error instanceof TypeError ? (error.cause ?? error) : error), 300)
    throw new KeyholeError(
      'unavailable',
      `Nobody can sign in to ${api.name}: ${reason.replace(/\.$/, '')}.`,
      `If the server takes a key or a token, the operator sets apis.${api.name}.auth.`,
    )
  }
}
