import type { SecurityScheme } from '../../catalog/model.ts'
import type { ApiConfig, AuthConfig } from '../../config/schema.ts'

/** Where in a request a credential goes. */
export interface Slot {
  in: 'header' | 'query' | 'cookie'
  name: string
}

const USUAL_KEY_HEADER = 'X-API-Key'

const SECRET_NAME = /auth(?!or(?!iz))|key|token|secret|passw|credential|cookie|session|signature/i
const PUBLIC_NAME =
  /id$|e?mail|version|accept|agent|type|org|account|tenant|project|workspace|region|beta|refer|origin/i

export const hasHeader = (config: ApiConfig, name: string): boolean =>
  Object.keys(config.headers).some((header) => header.toLowerCase() === name.toLowerCase())

export function findKeyScheme(config: ApiConfig, schemes: readonly SecurityScheme[]): Slot | undefined {
  const { auth } = config
  if (auth?.type !== 'apiKey') return undefined
  const fitting = schemes
    .filter((scheme) => scheme.type === 'apiKey')
    .filter((scheme) => (auth.in ?? scheme.in) === scheme.in)
    .filter(({ name }) => (auth.name ?? name).toLowerCase() === name.toLowerCase())
    // If a spec offers both a header and a cookie, the cookie is usually meant for browsers.
    .sort((a, b) => Number(a.in === 'cookie') - Number(b.in === 'cookie'))
  return fitting.find(({ name }) => !hasHeader(config, name)) ?? fitting[0]
}

export function findSlot(config: ApiConfig, schemes: readonly SecurityScheme[]): Slot | undefined {
  const { auth } = config
  if (auth?.type !== 'apiKey') return auth && { in: 'header', name: 'Authorization' }
  const scheme = findKeyScheme(config, schemes)
  const place = auth.in ?? scheme?.in ?? 'header'
  return { in: place, name: auth.name ?? scheme?.name ?? (place === 'header' ? USUAL_KEY_HEADER : 'api_key') }
}

export function findTokenUrl(auth: AuthConfig, schemes: readonly SecurityScheme[], base?: string): string | undefined {
  const flows = schemes.filter((scheme) => scheme.type === 'oauth2').filter(({ tokenUrl }) => tokenUrl)
  const scheme = flows.find(({ flow }) => flow === auth.type) ?? flows[0]
  const url = ('tokenUrl' in auth && auth.tokenUrl) || scheme?.tokenUrl
  const against = base && `${base}/`
  return url && URL.canParse(url, against) ? new URL(url, against).href : undefined
}

export const basicToken = (username: string, password: string): string =>
  Buffer.from(`${username}:${password}`).toString('base64')

/** Returns the credential, unless it comes from OAuth. Tokens are often pasted with their prefix or a newline. */
export function fixedCredential(auth: AuthConfig | undefined): string | undefined {
  if (auth?.type === 'bearer') return `Bearer ${auth.token.trim().replace(/^bearer +/i, '')}`
  if (auth?.type === 'basic') return `Basic ${basicToken(auth.username, auth.password)}`
  return auth?.type === 'apiKey' ? auth.value.trim() : undefined
}

function basicSecrets(username: string, password: string): string[] {
  // Some APIs take the key as the user name, with a blank or a fixed word for the password.
  const isKey = username.length >= 12 && !username.includes('@') && /^[a-z_-]{0,15}$/i.test(password)
  const isFixedWord = isKey && /^(api[_-]?(token|key)|x-oauth-basic)$/.test(password)
  return [basicToken(username, password), ...(isFixedWord ? [] : [password]), ...(isKey ? [username] : [])]
}

/** Finds KEY in `token="KEY"`, `id:KEY` or the latter in base64, because an API may echo the key alone. */
function extractKeys(value: string): string[] {
  const named = [...value.matchAll(/([\w-]+)="?([^\s",;]+)/g)].filter(([, name = '']) => SECRET_NAME.test(name))
  const pairs = [value, Buffer.from(value, 'base64').toString()].map(
    (text) => /^[!-9;-~]+:(?=.*\d|.{16})([!-~]+)$/.exec(text)?.[1],
  )
  return [...named.map(([, , key]) => key), ...pairs]
    .filter((key) => key !== undefined)
    .filter((key) => key.length >= 8)
}

/** Returns the secret parts of a header: what follows a scheme such as `Bearer`, or each cookie's value. */
function extractSecrets(value: string, name = ''): string[] {
  if (name.toLowerCase() === 'cookie') {
    const values = value.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1).trim())
    return [value, ...values.filter((part) => part.length >= 8)]
  }
  const [, scheme = '', token = value.trim()] = /^([A-Za-z-]+) +(\S+)$/.exec(value.trim()) ?? []
  if (scheme.toLowerCase() !== 'basic') return [token, ...extractKeys(token)]
  const [username = '', ...password] = Buffer.from(token, 'base64').toString().split(':')
  return [token, ...basicSecrets(username, password.join(':'))]
}

/** Whether a configured header is a credential: by its name, by the spec, or by a value that looks generated. */
export function isSecretHeader(name: string, value: string, schemes: readonly SecurityScheme[]): boolean {
  if (/e?mail|user(name)?$/i.test(name)) return false
  if (SECRET_NAME.test(name)) return value.length >= 16 || !PUBLIC_NAME.test(name)
  if (schemes.some((scheme) => scheme.type === 'apiKey' && scheme.name.toLowerCase() === name.toLowerCase()))
    return true
  return !PUBLIC_NAME.test(name) && /^(?=.*\d)[\w+/=.~-]{16,}$/.test(value)
}

export function configuredSecrets(config: ApiConfig, schemes: readonly SecurityScheme[]): string[] {
  const { auth, headers, defaults } = config
  const credential = fixedCredential(auth)
  return [
    ...(credential ? extractSecrets(credential) : []),
    ...(auth && 'clientId' in auth && auth.clientSecret
      ? [auth.clientSecret, basicToken(auth.clientId, auth.clientSecret)]
      : []),
    ...Object.entries(headers).flatMap(([name, value]) =>
      isSecretHeader(name, value, schemes) ? extractSecrets(value, name) : [],
    ),
    ...Object.entries(defaults).flatMap(([name, value]) => (isCredentialName(name) ? [String(value)] : [])),
  ]
}

/** Some specs declare a credential as an ordinary parameter, under one of these names. */
export function isCredentialName(name: string): boolean {
  return /^(x[-_])?((access|auth|oauth|api|private)[-_]?token|token|api[-_]?key)$/i.test(name)
}
