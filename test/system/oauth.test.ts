import { Client, StreamableHTTPClientTransport, UnauthorizedError } from '@modelcontextprotocol/client'
import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose'
import { expect, test } from 'vitest'
import { connect, post, serve, site } from '../support/mcp.ts'
import { signInWithoutBrowser, startProvider } from '../support/oidc.ts'

/** Never fetched from the network: the provider is handed the document. */
const CLIENT_ID = 'https://client.example/metadata.json'
const CLIENT = {
  client_id: CLIENT_ID,
  client_name: 'Test client',
  redirect_uris: ['http://127.0.0.1/callback'],
  grant_types: ['authorization_code'],
  token_endpoint_auth_method: 'none',
}

function startIssuer() {
  return startProvider({
    fetch: async (url) => (String(url) === CLIENT_ID ? Response.json(CLIENT) : new Response(null, { status: 404 })),
    features: {
      clientIdMetadataDocument: { enabled: true, ack: 'draft-03' },
      resourceIndicators: {
        enabled: true,
        getResourceServerInfo: (_context, audience) => ({ scope: 'cleanup', audience, accessTokenFormat: 'jwt' }),
      },
    },
  })
}

/** What an MCP client keeps between the steps of signing in. */
function clientMemory() {
  const kept = {}
  const slots = {
    ClientInformation: 'clientInformation',
    Tokens: 'tokens',
    CodeVerifier: 'codeVerifier',
    DiscoveryState: 'discoveryState',
  }
  const accessors = Object.entries(slots).flatMap(([saver, name]) => [
    [name, () => kept[name]],
    [`save${saver}`, (value) => void Object.assign(kept, { [name]: value })],
  ])
  const authProvider = {
    redirectUrl: CLIENT.redirect_uris[0],
    clientMetadataUrl: CLIENT_ID,
    clientMetadata: CLIENT,
    redirectToAuthorization: (url) => void Object.assign(kept, { url }),
    ...Object.fromEntries(accessors),
  }
  return { kept, authProvider }
}

test.each(['2025', '2026'])('a %s client that knows only the address signs in and is served', async (era) => {
  const { issuer, privateKey } = await startIssuer()
  const rules = [{ match: 'DELETE /**', action: 'allow', scope: 'cleanup' }]
  const scene = await site({ api: { rules }, config: { writes: 'deny', http: { auth: { issuer } } } })
  const server = await serve(scene)
  const { kept, authProvider } = clientMemory()

  const transport = new StreamableHTTPClientTransport(new URL(server.url), { authProvider })
  await expect(new Client({ name: 'test', version: '1' }).connect(transport)).rejects.toThrow(UnauthorizedError)
  expect(Object.fromEntries(kept.url.searchParams)).toMatchObject({
    client_id: CLIENT_ID,
    code_challenge_method: 'S256',
    resource: server.url,
    scope: 'cleanup',
  })
  await transport.finishAuth((await signInWithoutBrowser(kept.url, 'someone')).searchParams)

  const users = new Set()
  server.gateway.observe(({ user }) => users.add(user))
  const { execute } = await connect(server, { era, transport: { authProvider } })
  expect((await execute('shop.delete("/things/1")')).writes).toMatchObject([{ status: 200 }])
  expect([...users]).toEqual(['someone'])
  expect(scene.upstream.requests[0].headers.authorization).toBeUndefined()

  const claims = decodeJwt(kept.tokens.access_token)
  const signed = (changes) =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg: 'RS256', kid: 'test' }).sign(privateKey)
  const statusWith = async (token) =>
    (await post(server.url, { method: 'tools/list' }, { authorization: `Bearer ${await token}` })).status
  expect(await statusWith(signed({}))).toBe(200)
  for (const token of [
    signed({ exp: claims.iat - 60 }),
    signed({ aud: 'https://other.example/mcp' }),
    signed({ iss: 'https://other.example' }),
    new UnsecuredJWT(claims).encode(),
  ]) {
    expect(await statusWith(token)).toBe(401)
  }
})
