import type { AuthorizationServer } from 'oauth4webapi'
import type { SecurityScheme } from '../catalog/model.ts'
import { KeyholeError } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import type { AuthConfig } from '../config/schema.ts'
import type { ApiConnections } from '../net/api-connections.ts'
import type { Connection } from '../net/types.ts'

/** Keyhole as the client of one authorization server. */
export interface OAuthClient {
  server: AuthorizationServer & { authorization_endpoint: string; token_endpoint: string }
  clientId: string
  clientSecret: string | undefined
  scopes: readonly string[]
  /** What the token is for, as in RFC 8707. */
  resource?: string | undefined
  /** Further fields of each token request. */
  params?: Record<string, string>
  connection?: Connection
  /** The settings to check if the provider refuses this client, unless they are those of an API's `auth`. */
  settings?: string
}

export interface AccountApi {
  name: string
  auth: AuthConfig | undefined
  schemes: readonly SecurityScheme[]
  /** A spec's relative OAuth URLs are resolved against this. */
  baseUrl?: string | undefined
  /** The address of an MCP server, which itself says where its users sign in. */
  mcpUrl?: string | undefined
  socket?: string | undefined
  connections?: ApiConnections
}

/** Finds the provider that an API's users sign in with. The configuration takes precedence over the spec. */
export function createOAuthClient({ name, auth, schemes, baseUrl, connections }: AccountApi): OAuthClient {
  if (auth?.type !== 'authorizationCode' || !auth.clientId)
    throw new KeyholeError('invalid_request', `Nobody signs in to ${name}.`)
  const flows = schemes.filter((scheme) => scheme.type === 'oauth2')
  const flow = flows.find(({ authorizationUrl, tokenUrl }) => authorizationUrl && tokenUrl)
  const endpoint = (key: 'authorizationUrl' | 'tokenUrl'): string => {
    const url = auth[key] ?? safeUrl(flow?.[key] ?? flows.find((other) => other[key])?.[key], baseUrl)
    if (url) return url
    const message = `Nobody can sign in to ${name}: its spec gives no https:// ${key}.`
    throw new KeyholeError('unavailable', message, `The operator must set apis.${name}.auth.${key}.`)
  }
  const [authorization_endpoint, token_endpoint] = [endpoint('authorizationUrl'), endpoint('tokenUrl')]
  return {
    // A spec names no issuer. The library only needs some text here.
    server: { issuer: token_endpoint, authorization_endpoint, token_endpoint },
    clientId: auth.clientId,
    clientSecret: auth.clientSecret,
    scopes: auth.scopes ?? [],
    params: auth.params,
    connection: connections?.forUrl(token_endpoint),
  }
}

/** Returns the absolute URL if it is HTTPS, or stays on this machine. */
export function safeUrl(text: string | undefined, base: string | undefined): string | undefined {
  if (!text || !URL.canParse(text, base)) return undefined
  const url = new URL(text, base)
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url.hostname)) ? url.href : undefined
}
