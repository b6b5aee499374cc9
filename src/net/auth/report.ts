import type { SecurityScheme } from '../../catalog/model.ts'
import type { ApiConfig } from '../../config/schema.ts'
import { configuredSecrets, isSecretHeader } from './secrets.ts'
import { findKeyScheme, findSlot, hasHeader, isKeyAuth, maySignInByDiscovery } from './settings.ts'
import { type ApiAddresses, findTokenUrl } from './token-url.ts'

const AUTH_NAMES = {
  bearer: 'bearer token',
  basic: 'user name and password',
  apiKey: 'API key',
  clientCredentials: 'OAuth client credentials',
  authorizationCode: "each user's own OAuth sign-in",
  password: 'OAuth password grant',
  tokenExchange: "OAuth token exchange of each caller's token",
  command: 'token from a command',
  login: 'session from a login',
  aws: 'AWS Signature Version 4',
  personal: "each user's own key",
}

function secretHeaders({ headers }: ApiConfig, schemes: readonly SecurityScheme[]): string[] {
  return Object.entries(headers).flatMap(([name, value]) => (isSecretHeader(name, value, schemes) ? [name] : []))
}

/** Describes the credentials without their values. */
export function describeCredentials(config: ApiConfig, schemes: readonly SecurityScheme[]): string {
  const { auth } = config
  const slot = isKeyAuth(auth) ? findSlot(config, schemes) : undefined
  const parts = [
    ...(auth ? [`${AUTH_NAMES[auth.type]}${slot ? ` in ${slot.in} ${slot.name}` : ''}`] : []),
    ...secretHeaders(config, schemes).map((name) => `header ${name}`),
    ...(config.tls?.cert ? ['client certificate'] : []),
  ]
  if (typeof config.mcp === 'object') {
    if (configuredSecrets(config, []).length > 0) return "in the command's arguments or variables"
    // A key that is short, or has an unusual name, is not recognised as one.
    const variables = Object.keys(config.mcp.env)
    if (variables.length > 0) return `any that are in the command's variables: ${variables.join(', ')}`
  }
  return (
    parts.join(', ') || (maySignInByDiscovery(config) ? "each user's own sign-in, if the server asks for one" : 'none')
  )
}

function suggestAuth(scheme: SecurityScheme): string | undefined {
  if (scheme.type === 'other') return undefined
  if (scheme.type === 'apiKey' && /bearer/i.test(scheme.key)) return '{ type: bearer, token }'
  if (scheme.type === 'apiKey' && scheme.awsService)
    return '{ type: aws, accessKeyId, secretAccessKey, region, service }'
  if (scheme.type === 'apiKey') return `{ type: apiKey, value } (sent in ${scheme.in} ${scheme.name})`
  if (scheme.type === 'basic') return '{ type: basic, username, password }'
  const flow = scheme.type === 'oauth2' ? scheme.flow : ''
  if (flow === 'password') return '{ type: password, username, password } or { type: bearer, token }'
  const isClient = flow === 'clientCredentials' || flow === 'authorizationCode'
  return isClient ? `{ type: ${flow}, clientId, clientSecret } or { type: bearer, token }` : '{ type: bearer, token }'
}

/** Specs often describe a token as an API key in the `Authorization` header. */
function takesAuthorization(scheme: SecurityScheme, basic: boolean): boolean {
  if (scheme.type === 'apiKey') return scheme.name.toLowerCase() === 'authorization'
  return scheme.type === 'other' || (scheme.type === 'basic') === basic
}

/** Warns if the credentials are missing or do not match the spec's security schemes. */
export function credentialWarnings(
  config: ApiConfig,
  schemes: readonly SecurityScheme[],
  addresses: ApiAddresses,
): string[] {
  const { auth } = config
  const choices = [...new Set(schemes.flatMap((scheme) => suggestAuth(scheme)?.split(' or ') ?? []))].join(' or ')
  if (!auth) {
    const hasOtherCredentials = config.tls?.cert || secretHeaders(config, schemes).length > 0
    if (schemes.length === 0 || config.anonymous || hasOtherCredentials) return []
    const setting = choices ? `\`auth\` to ${choices}` : '`headers`'
    return [
      `The spec asks for credentials, and none are configured. Set ${setting}. If the server needs none, set \`anonymous: true\`.`,
    ]
  }
  const warnings: string[] = []
  const slot = findSlot(config, schemes)
  if (slot?.in === 'header' && hasHeader(config, slot.name)) {
    warnings.push(`Both \`auth\` and \`headers\` set ${slot.name}; \`auth\` is used.`)
  }
  if (isKeyAuth(auth) && !slot?.scheme) {
    if (!auth.name && !findKeyScheme(config, schemes)) {
      warnings.push(
        `The spec does not say where an API key goes, so it goes in ${slot?.in} ${slot?.name}. Set \`auth.in\` and \`auth.name\`.`,
      )
    }
  } else if (slot && choices && !schemes.some((scheme) => takesAuthorization(scheme, auth.type === 'basic'))) {
    warnings.push(`\`auth.type\` is ${auth.type}, but the spec asks for ${choices}.`)
  }
  if ((auth.type === 'clientCredentials' || auth.type === 'password') && !findTokenUrl(auth, schemes, addresses)) {
    warnings.push('The spec names no token URL. Set `auth.tokenUrl`.')
  }
  return warnings
}
