/** Finds the values in an API's settings that have to be masked. */
import { unescape as percentDecode } from 'node:querystring'
import type { SecurityScheme } from '../../catalog/model.ts'
import { isRecord } from '../../common/values.ts'
import type { ApiConfig, AuthConfig } from '../../config/schema.ts'
import { basicToken, fixedCredential, isCredentialName } from './settings.ts'

const SECRET_NAME = /auth(?!or(?!iz))|key|token|secret|passw|credential|cookie|session|signature/i
const PUBLIC_NAME =
  /id$|e?mail|version|accept|agent|type|org|account|tenant|project|workspace|region|beta|refer|origin/i
const PASSWORD_NAME = /(^|[^a-z])(pass(phrase|code)?|pw|pin|otp)([^a-z]|$)|_pwd$/i
/** Fields and cookies that say who signs in, where or how. The API's data may well repeat their values. */
const DESCRIPTIVE_NAME =
  /user|login|mail|name|account|identi|org|tenant|realm|domain|type|provider|strategy|method|^db$|database|company|workspace|project|region|env|locale|lang|zone/i
const FILE_PATH = /^(~|\.{0,2})[/\\][^+=]*$|^[A-Z]:\\/
/** A setting inside other text: `NAME=value` for Docker, a header, a part of a connection string, or a field of JSON. */
const NAMED_VALUE =
  /(?<![\w./:@-])([A-Za-z][\w-]{0,60})["']?(?:=|: +|:(?=["']))["']?(?:(?:Bearer|Basic) +)?([^\s"';,]+)/g
const UUID_OR_EMAIL = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\w.+-]+@[\w.-]+)$/i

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
export function extractSecrets(value: string, name = ''): string[] {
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

/** A login also sets cookies such as a user's id or time zone, and masking those would spoil ordinary data. */
export function isSecretCookie(name: string, value: string, isHttpOnly: boolean): boolean {
  const hasLettersAndDigits = /\d/.test(value) && /[a-z]/i.test(value)
  if (SECRET_NAME.test(name) || /sess|sid$|jwt|[cx]srf/i.test(name)) return value.length >= 8 || hasLettersAndDigits
  if (value.length < 8 || /^\d{1,15}$/.test(value)) return false
  if (!isHttpOnly && DESCRIPTIVE_NAME.test(name) && UUID_OR_EMAIL.test(value)) return false
  return isHttpOnly || hasLettersAndDigits || /^[\w+=.~-]{20,}$/.test(value)
}

/** Whether a URL, or a path with a query, has a user, a password or a parameter that is named like a secret. */
export function hasCredentialInUrl(text: string): boolean {
  const base = 'http://localhost'
  if (!/^(https?:\/)?\//i.test(text) || !URL.canParse(text, base)) return false
  const { username, password, searchParams } = new URL(text, base)
  const isCredential = ([name, value]: [string, string]): boolean =>
    value !== '' && (SECRET_NAME.test(name) || /^(sig|code)/i.test(name))
  return Boolean(username || password) || [...searchParams].some(isCredential)
}

/** Returns the values whose names say that they are secret, among variables or the fields of a token request. */
export function listNamedSecrets(values: Record<string, string | undefined> = {}): string[] {
  const isSecretName = (name: string): boolean =>
    (SECRET_NAME.test(name) || PASSWORD_NAME.test(name) || /assertion/i.test(name)) && !/_type$/.test(name)
  return Object.entries(values).flatMap(([name, value = '']) =>
    value.length >= 8 && isSecretName(name) ? [value] : [],
  )
}

/** A login's body has no standard, so a long value counts as a secret unless its name says otherwise. */
function listLoginSecrets(value: unknown, name = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => listLoginSecrets(item, name))
  if (isRecord(value)) return Object.entries(value).flatMap(([key, item]) => listLoginSecrets(item, key))
  if (typeof value === 'boolean') return []
  const text = String(value)
  const isNamed = SECRET_NAME.test(name) || /pass|pwd?$|pin$|otp/i.test(name)
  return isNamed || (text.length >= 8 && !DESCRIPTIVE_NAME.test(name)) ? [text] : []
}

/** Finds the secret in `--token X`, `--token=X` and curl's `-u name:X`, also inside the script of `sh -c`. */
function listArgumentSecrets(command: readonly string[]): string[] {
  const scriptWords = command.flatMap((argument) => argument.split(/[\s"']+/))
  return [command, scriptWords].flatMap((words) =>
    words.flatMap((word, at) => {
      const [, flag, value = words[at + 1] ?? ''] = /^(--?[\w-]+)(?:=(.*))?$/s.exec(word) ?? []
      if (!flag || value.startsWith('-')) return []
      if (flag === '-u' || flag === '--user')
        return listNamedSecrets({ password: /^[^:]*:(?!\/\/)(.*)/s.exec(value)?.[1] })
      return listNamedSecrets({ [flag]: value })
    }),
  )
}

function listAuthSecrets(auth: AuthConfig): string[] {
  if (auth.type === 'bearer' || auth.type === 'basic' || auth.type === 'apiKey')
    return extractSecrets(fixedCredential(auth) ?? '')
  if (auth.type === 'personal') return []
  if (auth.type === 'aws') return [auth.secretAccessKey, auth.sessionToken ?? '']
  if (auth.type === 'login') return listLoginSecrets(auth.body)
  if (auth.type === 'command') return [...listNamedSecrets(auth.env), ...listArgumentSecrets(auth.command)]
  const { clientId = '', clientSecret, params } = auth
  return [
    ...(auth.type === 'password' ? [auth.password] : []),
    ...(clientSecret ? [clientSecret, basicToken(clientId, clientSecret)] : []),
    ...listNamedSecrets(params),
  ]
}

/** Returns a URL's password or a key in place of its user, and the parts of its path and query that are named or look like a key. */
function listUrlSecrets(text: string): string[] {
  if (!/^[a-z][\w+.-]*:\/\//i.test(text) || !URL.canParse(text)) return []
  const { protocol, username, password, pathname, searchParams } = new URL(text)
  const segments = /^https?:$/.test(protocol) ? pathname.split('/') : []
  const keys = segments.filter((segment) => segment.length >= 24 && isSecretHeader('', segment, []))
  return [
    percentDecode(password || (isSecretHeader('', username, []) ? username : '')),
    ...keys,
    ...listNamedSecrets(Object.fromEntries(searchParams)),
  ].filter(Boolean)
}

/** An MCP server gets its credentials in its address, its arguments or its variables, under names of its own. */
function listMcpSecrets(mcp: NonNullable<ApiConfig['mcp']>): string[] {
  if (typeof mcp === 'string') return listUrlSecrets(mcp)
  const written = [...mcp.args, ...Object.values(mcp.env)]
  const embedded = written.flatMap((text) =>
    [...text.matchAll(NAMED_VALUE)].map(([, name = '', value = '']): [string, string] => [name, value]),
  )
  const variables = [...Object.entries(mcp.env), ...embedded].filter(([, value]) => !FILE_PATH.test(value))
  const isGenerated = ([name, value]: [string, string]): boolean =>
    !SECRET_NAME.test(name) && !/dir|path|file|host|model/i.test(name) && isSecretHeader(name, value, [])
  const texts = [...written, ...embedded.map(([, value]) => value)]
  return [
    ...listNamedSecrets(Object.fromEntries(variables)),
    ...variables.filter(([name]) => /webhook/i.test(name)).flatMap(([, url]) => /[^/]{16,}$/.exec(url) ?? []),
    ...variables.filter(isGenerated).map(([, value]) => value),
    ...listArgumentSecrets(mcp.args).filter((value) => !FILE_PATH.test(value)),
    ...texts.flatMap((text) => [...listUrlSecrets(text), /\bBearer +([\w.~+/=-]{8,})/.exec(text)?.[1] ?? '']),
  ].filter(Boolean)
}

export function configuredSecrets(
  config: Pick<ApiConfig, 'auth' | 'headers' | 'defaults' | 'mcp' | 'graphql'>,
  schemes: readonly SecurityScheme[],
): string[] {
  const { auth, headers, defaults, mcp, graphql } = config
  return [
    ...(mcp ? listMcpSecrets(mcp) : []),
    ...(graphql ? listUrlSecrets(graphql) : []),
    ...(auth ? listAuthSecrets(auth) : []),
    ...Object.entries(headers).flatMap(([name, value]) =>
      isSecretHeader(name, value, schemes) ? extractSecrets(value, name) : [],
    ),
    ...Object.entries(defaults).flatMap(([name, value]) => (isCredentialName(name) ? [String(value)] : [])),
  ]
}
