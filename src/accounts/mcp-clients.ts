/** Makes Keyhole a client of an MCP server's authorization server: a preset one, a metadata document, or a registration. */
import { registerClient } from '@modelcontextprotocol/client'
import { z } from 'zod'
import { errorMessage, KeyholeError } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import { clip } from '../common/values.ts'
import { jsonBytes, readJson } from '../store/json.ts'
import type { Store } from '../store/types.ts'
import { describeClient, toClientDocumentUrl } from './client-metadata.ts'
import { type DiscoveredClient, toRegistrationKey } from './discovered-client.ts'
import { type Discovered, discoverSignIn } from './mcp-discovery.ts'
import type { AccountApi } from './provider.ts'

const registration = z.object({ version: z.literal(1), clientId: z.string(), clientSecret: z.string().optional() })

type Identity = Pick<DiscoveredClient, 'clientId' | 'clientSecret'>

/** A loopback port usually changes at each start, so its registration is not kept for long. Grants hold their own copy. */
const LOOPBACK_SECONDS = 86_400
const AUTH_METHODS = ['none', 'client_secret_post', 'client_secret_basic']

interface Options {
  api: AccountApi
  store: Store
  redirectUri: string
  /**
   * The user's last sign-in never came back. A provider shows an unknown client only in the browser, so this is the
   * only sign that the client may be at fault.
   */
  isRepeat: boolean
}

async function register(
  { api, store, redirectUri }: Options,
  { metadata, fetch, scopes }: Discovered,
): Promise<Identity> {
  const supported = metadata.token_endpoint_auth_methods_supported
  const isLocal = isLoopback(new URL(redirectUri).hostname)
  const clientMetadata = {
    ...describeClient(redirectUri),
    token_endpoint_auth_method: AUTH_METHODS.find((method) => supported?.includes(method)) ?? 'none',
    application_type: isLocal ? 'native' : 'web',
    ...(metadata.grant_types_supported?.includes('refresh_token') === false && { grant_types: ['authorization_code'] }),
  }
  const send = (scope?: string): ReturnType<typeof registerClient> =>
    registerClient(metadata.issuer, { metadata, clientMetadata, scope, fetchFn: fetch })
  // Some providers demand the scopes at registration, and others refuse any that are not their own.
  const registering = scopes.length > 0 ? send(scopes.join(' ')).catch(() => send()) : send()
  const client = await registering.catch((error: unknown) => {
    const message = `${metadata.issuer} did not register Keyhole as a client: ${clip(errorMessage(error), 300)}`
    throw new KeyholeError('unavailable', message, adviseOnPreset(api, redirectUri))
  })
  const identity = { clientId: client.client_id, clientSecret: client.client_secret }
  const expiresAt = client.client_secret_expires_at
  const seconds = Math.min(
    expiresAt ? Math.max(expiresAt - Date.now() / 1000, 1) : Infinity,
    isLocal ? LOOPBACK_SECONDS : Infinity,
  )
  const key = toRegistrationKey(metadata.issuer, redirectUri)
  await store.set(key, jsonBytes({ version: 1, ...identity }), seconds === Infinity ? undefined : seconds)
  return identity
}

const adviseOnPreset = ({ name }: AccountApi, redirectUri: string): string =>
  `The operator must register a client there with the redirect URI ${redirectUri}, and set apis.${name}.auth to { type: authorizationCode, clientId }.`

async function chooseIdentity(options: Options, discovered: Discovered): Promise<Identity> {
  const { api, store, redirectUri, isRepeat } = options
  const {
    issuer,
    registration_endpoint: canRegister,
    client_id_metadata_document_supported: readsDocuments,
  } = discovered.metadata
  if (api.auth?.type === 'authorizationCode' && api.auth.clientId) return { clientId: api.auth.clientId }
  if (canRegister && isRepeat) return register(options, discovered)
  const known = await readJson(store, toRegistrationKey(issuer, redirectUri), registration)
  if (known) return known
  if (readsDocuments && redirectUri.startsWith('https:')) return { clientId: toClientDocumentUrl(redirectUri) }
  if (canRegister) return register(options, discovered)
  throw new KeyholeError(
    'unavailable',
    `${issuer} lets no client register by itself.`,
    adviseOnPreset(api, redirectUri),
  )
}

export async function discoverClient(mcpUrl: string, options: Options): Promise<DiscoveredClient> {
  const found = await discoverSignIn(options.api, mcpUrl)
  const { auth } = options.api
  const discovered = { ...found, scopes: (auth?.type === 'authorizationCode' && auth.scopes) || found.scopes }
  const { metadata, resource, scopes } = discovered
  const { clientId, clientSecret } = await chooseIdentity(options, discovered)
  return {
    clientId,
    clientSecret,
    resource,
    scopes,
    redirectUri: options.redirectUri,
    issuer: metadata.issuer,
    authorizationUrl: metadata.authorization_endpoint,
    tokenUrl: metadata.token_endpoint,
    sendsIssuer: metadata.authorization_response_iss_parameter_supported === true,
  }
}
