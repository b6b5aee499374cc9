import type { CatalogInfo, SecurityScheme } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import { escapeVariables, variablesIn } from '../../config/expand.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { looksSecret } from '../flags.ts'
import { safe } from '../terminal/text.ts'

/** `spec`, `baseUrl` and `headers` are as the user typed them, with any `${VAR}` unexpanded. */
export interface Starter {
  name: string
  /** A URL, or a path relative to the configuration file. */
  spec: string
  info: CatalogInfo
  baseUrl: string | undefined
  headers: Record<string, string>
  writes: string
}

const MOST_LISTED = 8

function scalar(text: string): string {
  const isPlain = /^[A-Za-z./][\w./:@%=&?-]*[\w/]$/.test(text) && !/^(true|false|null|\.inf|\.nan|\.\d.*)$/i.test(text)
  return isPlain ? text : safe(JSON.stringify(text))
}

/** Quotes text from a spec, so that it stays one YAML value and cannot read environment variables. */
const literal = (text: string): string => scalar(escapeVariables(text))

const comment = (text: string): string => `# ${clip(safe(text.replace(/\s+/g, ' ')), 200)}`

const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`)

const turnedOff = (lines: string[]): string[] => lines.map((line) => `# ${line}`)

/** Returns a reference to an environment variable: for the API `shop`, `TOKEN` becomes `${SHOP_TOKEN}`. */
type Variable = (suffix: string) => string

function oauthLines(scheme: SecurityScheme & { type: 'oauth2' }, variable: Variable): string[] | undefined {
  const isUsers = scheme.flow === 'authorizationCode'
  if (!isUsers && scheme.flow !== 'clientCredentials') return undefined
  const scopes = scheme.scopes.slice(0, MOST_LISTED).map(literal).join(', ')
  return [
    `type: ${scheme.flow}${isUsers ? '  # each person signs in with their own account' : ''}`,
    `clientId: ${variable('CLIENT_ID')}`,
    `clientSecret: ${variable('CLIENT_SECRET')}`,
    ...(scopes
      ? ['# No scopes are asked for unless they are listed. Among those in the spec:', `# scopes: [${scopes}]`]
      : []),
  ]
}

function authLines(scheme: SecurityScheme, variable: Variable): string[] {
  if (scheme.type === 'basic')
    return ['type: basic', `username: ${variable('USERNAME')}`, `password: ${variable('PASSWORD')}`]
  // Swagger 2 has no bearer scheme, so specs describe one as an API key.
  if (scheme.type === 'apiKey' && !/bearer/i.test(scheme.key)) {
    const note = /^authorization$/i.test(scheme.name) ? '  # the whole header, with any prefix such as "Bearer "' : ''
    return ['type: apiKey', `value: ${variable('API_KEY')}${note}`, `in: ${scheme.in}`, `name: ${literal(scheme.name)}`]
  }
  return (scheme.type === 'oauth2' && oauthLines(scheme, variable)) || ['type: bearer', `token: ${variable('TOKEN')}`]
}

/** Enables the spec's first security scheme, preferring a token to a password, and comments out the others. */
function credentialLines({ name, info, headers }: Starter, variable: Variable, unused: Variable): string[] {
  const block = (scheme: SecurityScheme, read: Variable): string[] => ['auth:', ...indent(authLines(scheme, read))]
  const [first, ...others] = info.securitySchemes
    .filter(({ type }) => type !== 'other')
    .sort((a, b) => Number(a.type === 'basic') - Number(b.type === 'basic'))
  if (Object.keys(headers).some(looksSecret)) return []
  if (!first) {
    const example = turnedOff(block({ key: '', type: 'bearer' }, unused))
    return ['# The spec names no credentials that Keyhole can send. If the API needs some:', ...example]
  }
  const redirect = `# Register this redirect URI with the provider (any port): http://127.0.0.1/accounts/${name}/callback`
  const blocks = new Map([first, ...others].map((scheme) => [block(scheme, unused).join(), block(scheme, unused)]))
  return [
    '# Added to each request outside the sandbox: scripts never see credentials.',
    ...block(first, variable),
    ...(first.type === 'oauth2' && first.flow === 'authorizationCode' ? [redirect] : []),
    ...[...blocks.values()].slice(1, MOST_LISTED).flatMap((lines) => ['# Or:', ...turnedOff(lines)]),
  ]
}

function serverLines({ info, baseUrl }: Starter): string[] {
  const [usual, ...others] = info.servers.filter(isHttpUrl)
  if (baseUrl) return [`baseUrl: ${scalar(baseUrl)}`]
  if (!usual) {
    const path = info.servers.find((server) => server.startsWith('/')) ?? ''
    return [
      '# The spec does not say where the API is. Calls need this:',
      comment(`baseUrl: https://api.example.com${path}`),
    ]
  }
  return [
    `baseUrl: ${literal(usual)}`,
    ...others.slice(0, MOST_LISTED).map((server) => `# baseUrl: ${literal(server)}`),
  ]
}

/** Returns a commented configuration file, and the environment variables that it reads. */
export function starterConfig(starter: Starter): { text: string; variables: string[] } {
  const { name, spec, info, headers, writes } = starter
  const variables = new Set([spec, starter.baseUrl ?? '', ...Object.values(headers)].flatMap(variablesIn))
  const variableName: Variable = (suffix) =>
    `${name.replace(/([a-z\d])([A-Z])/g, '$1_$2')}_${suffix}`
      .toUpperCase()
      .replace(/\W/g, '_')
      .replace(/^API_API/, 'API')
  const unused: Variable = (suffix) => `\${${variableName(suffix)}}`
  const variable: Variable = (suffix) => {
    variables.add(variableName(suffix))
    return unused(suffix)
  }
  const headerLines = Object.entries(headers).map(
    ([header, value]) =>
      `${scalar(header)}: ${looksSecret(header) && variablesIn(value).length === 0 ? variable(header) : scalar(value)}`,
  )
  const api = [
    `spec: ${scalar(spec)}`,
    ...serverLines(starter),
    ...credentialLines(starter, variable, unused),
    ...(headerLines.length > 0 ? ['headers:', ...indent(headerLines)] : []),
    '# The first rule that matches decides: allow, confirm, read or deny.',
    ...turnedOff(['rules:', '  - { match: "DELETE /**", action: deny }']),
  ]
  const lines = [
    comment(`Keyhole's configuration for ${info.title}`),
    '# `keyhole check` tests it. Paths are relative to this file.',
    '',
    'apis:',
    ...indent([`${name}:  # the global that scripts call`, ...indent(api)]),
    '',
    '# What happens to a request that changes something: confirm asks a person first. Also: allow, deny.',
    `writes: ${writes}`,
    '',
    "# Your own scripts for whole tasks, and Markdown on the API's domain. `search` finds both.",
    ...turnedOff(['recipes: ./recipes', 'guides: ./guides']),
  ]
  return { text: `${lines.join('\n')}\n`, variables: [...variables] }
}
