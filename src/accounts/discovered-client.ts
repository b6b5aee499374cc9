import { z } from 'zod'
import type { AccountApi, OAuthClient } from './provider.ts'

/**
 * What a sign-in to an MCP server began with. It is stored with the sign-in and then with the grant, so that a code or
 * a refresh token only ever goes back to the provider that issued it, whatever the server names later.
 */
export const discoveredClient = z.object({
  issuer: z.string(),
  authorizationUrl: z.string(),
  tokenUrl: z.string(),
  /** The provider promises to name itself in its callbacks. */
  sendsIssuer: z.boolean(),
  clientId: z.string(),
  /** Only that of a client which Keyhole has registered. A preset one stays in the configuration. */
  clientSecret: z.string().optional(),
  redirectUri: z.string(),
  resource: z.string().optional(),
  scopes: z.array(z.string()),
})

export type DiscoveredClient = z.output<typeof discoveredClient>

export const toRegistrationKey = (issuer: string, redirectUri: string): string =>
  `oauth-clients/${JSON.stringify([issuer, redirectUri])}`

/** Returns the MCP server's address if it has to be asked where its users sign in. */
export function getDiscoveryUrl({ auth, mcpUrl }: AccountApi): string | undefined {
  const isConfigured =
    auth && (auth.type !== 'authorizationCode' || (auth.clientId && auth.authorizationUrl && auth.tokenUrl))
  return isConfigured ? undefined : mcpUrl
}

export function toOAuthClient({ auth, connections }: AccountApi, client: DiscoveredClient): OAuthClient {
  const { issuer, authorizationUrl, tokenUrl, sendsIssuer, clientId, resource, scopes } = client
  const preset = auth?.type === 'authorizationCode' ? auth : undefined
  return {
    server: {
      issuer,
      authorization_endpoint: authorizationUrl,
      token_endpoint: tokenUrl,
      authorization_response_iss_parameter_supported: sendsIssuer,
    },
    clientId,
    clientSecret: preset?.clientId === clientId ? preset.clientSecret : client.clientSecret,
    scopes,
    resource,
    params: { ...(resource && { resource }), ...preset?.params },
    connection: connections?.forUrl(tokenUrl),
  }
}
