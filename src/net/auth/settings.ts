import type { SecurityScheme } from '../../catalog/model.ts'
import type { ApiConfig, AuthConfig, AuthOfType } from '../../config/schema.ts'

/** Where in a request a credential goes. */
export interface Slot {
  in: 'header' | 'query' | 'cookie'
  name: string
  /** The word before the credential, as in `Authorization: Bearer`. */
  scheme?: string
}

type KeyAuth = AuthOfType<'apiKey' | 'command' | 'personal'>
type KeyScheme = Extract<SecurityScheme, { type: 'apiKey' }>

const USUAL_KEY_HEADER = 'X-API-Key'
const AUTHORIZATION: Slot = { in: 'header', name: 'Authorization' }
const BEARER: Slot = { ...AUTHORIZATION, scheme: 'Bearer' }

export const hasHeader = (config: ApiConfig, name: string): boolean =>
  Object.keys(config.headers).some((header) => header.toLowerCase() === name.toLowerCase())

/** An MCP server that has no credentials in its settings may ask each user to sign in, by MCP's own OAuth. */
export const maySignInByDiscovery = (config: ApiConfig): boolean =>
  typeof config.mcp === 'string' && !config.auth && !config.anonymous && !hasHeader(config, 'authorization')

/** Whether each user's requests carry a credential of that user's own. */
export const hasUserCredentials = ({ auth }: ApiConfig): boolean =>
  auth?.type === 'authorizationCode' || auth?.type === 'personal' || auth?.type === 'tokenExchange'

/** These types take `in` and `name`. */
export const isKeyAuth = (auth: AuthConfig | undefined): auth is KeyAuth =>
  auth?.type === 'apiKey' || auth?.type === 'command' || auth?.type === 'personal'

export function findKeyScheme(config: ApiConfig, schemes: readonly SecurityScheme[]): KeyScheme | undefined {
  const { auth } = config
  if (!isKeyAuth(auth)) return undefined
  const fitting = schemes
    .filter((scheme) => scheme.type === 'apiKey')
    .filter((scheme) => (auth.in ?? scheme.in) === scheme.in)
    .filter(({ name }) => (auth.name ?? name).toLowerCase() === name.toLowerCase())
    // If a spec offers both a header and a cookie, the cookie is usually meant for browsers.
    .sort((a, b) => Number(a.in === 'cookie') - Number(b.in === 'cookie'))
  return fitting.find(({ name }) => !hasHeader(config, name)) ?? fitting[0]
}

/** A token from a command or a person is a bearer token, unless the settings or the spec ask for an API key. */
function isBearerToken(auth: KeyAuth, key: KeyScheme | undefined, schemes: readonly SecurityScheme[]): boolean {
  if (auth.type === 'apiKey' || auth.in || auth.name) return false
  if (key?.in !== 'header' && schemes.some(({ type }) => type === 'bearer' || type === 'oauth2')) return true
  // Swagger 2 has no bearer scheme, so specs such as Kubernetes' describe one as a key in this header.
  if (key?.name.toLowerCase() === 'authorization' && /bearer|jwt/i.test(key.key)) return true
  return schemes.find(({ type }) => type !== 'basic' && type !== 'other')?.type !== 'apiKey'
}

export function findSlot(config: ApiConfig, schemes: readonly SecurityScheme[]): Slot | undefined {
  const { auth } = config
  if (!auth || (auth.type === 'login' && !auth.token)) return undefined
  if (auth.type === 'basic') return { ...AUTHORIZATION, scheme: 'Basic' }
  if (auth.type === 'aws') return { ...AUTHORIZATION, scheme: 'AWS4-HMAC-SHA256' }
  const scheme = findKeyScheme(config, schemes)
  if (!isKeyAuth(auth) || isBearerToken(auth, scheme, schemes)) return BEARER
  const place = auth.in ?? scheme?.in ?? 'header'
  return { in: place, name: auth.name ?? scheme?.name ?? (place === 'header' ? USUAL_KEY_HEADER : 'api_key') }
}

/** Puts the slot's scheme before a token, unless the token was given with a scheme of its own. */
export const withScheme = (token: string, slot: Slot | undefined): string =>
  slot?.scheme && !/^(bearer|basic|token) /i.test(token) ? `${slot.scheme} ${token}` : token

export const basicToken = (username: string, password: string): string =>
  Buffer.from(`${username}:${password}`).toString('base64')

/** Returns the credential, if the settings hold it. Tokens are often pasted with their prefix or a newline. */
export function fixedCredential(auth: AuthConfig | undefined): string | undefined {
  if (auth?.type === 'bearer') return `Bearer ${auth.token.trim().replace(/^bearer +/i, '')}`
  if (auth?.type === 'basic') return `Basic ${basicToken(auth.username, auth.password)}`
  return auth?.type === 'apiKey' ? auth.value.trim() : undefined
}

/** Some specs declare a credential as an ordinary parameter, under one of these names. */
export function isCredentialName(name: string): boolean {
  return /^(x[-_])?((access|auth|oauth|api|private)[-_]?token|token|api[-_]?key)$/i.test(name)
}
