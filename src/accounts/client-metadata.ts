/** How Keyhole describes itself to an authorization server, when it registers or in a client ID metadata document. */

export function describeClient(redirectUri: string) {
  return {
    client_name: 'Keyhole',
    redirect_uris: [redirectUri],
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: 'none',
  }
}

/** The document is served beside the callback, and its address is the client's id. */
export const toClientDocumentUrl = (redirectUri: string): string => new URL('client.json', redirectUri).href
