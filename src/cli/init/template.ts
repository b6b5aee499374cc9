import type { CatalogInfo, SecurityScheme } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import { escapeVariables, variablesIn } from '../../config/expand.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { looksSecret } from '../flags.ts'
import { sanitize } from '../terminal/text.ts'

/** `spec`, `baseUrl` and `headers` are as the user typed them, with any `${VAR}` unexpanded. */
export interface TemplateInput {
  name: string
  /** A URL, or a path relative to the configuration file. */
  spec: string
  info: CatalogInfo
  baseUrl: string | undefined
  headers: Record<string, string>
  writes: string
  semantic: boolean
}

const MAX_LISTED = 8

function scalar(text: string): string {
  const isPlain = /^[A-Za-z./][\w./:@%=&?-]*[\w/]$/.test(text) && !/^(true|false|null|\.inf|\.nan|\.\d.*)$/i.test(text)
  return isPlain ? text : sanitize(JSON.stringify(text))
}

/** Quotes text from a spec, so that it stays one YAML value and cannot read environment variables. */
const literal = (text: string): string => scalar(escapeVariables(text))

const comment = (text: string): string => `# ${clip(sanitize(text.replace(/\s+/g, ' ')), 200)}`

const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`)

const commentOut = (lines: string[]): string[] => lines.map((line) => `# ${line}`)

/** Returns a reference to an environment variable: for the API `shop`, `TOKEN` becomes `${SHOP_TOKEN}`. */
type Variable = (suffix: string) => string

function oauthLines(scheme: SecurityScheme & { type: 'oauth2' }, variable: Variable): string[] | undefined {
  const isPerUser = scheme.flow === 'authorizationCode'
  if (!isPerUser && scheme.flow !== 'clientCredentials') return undefined
  const scopes = scheme.scopes.slice(0, MAX_LISTED).map(literal).join(', ')
  return [
    `type: ${scheme.flow}${isPerUser ? '  # each person signs in with their own account' : ''}`,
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
function credentialLines({ name, info, headers }: TemplateInput, variable: Variable, untracked: Variable): string[] {
  const block = (scheme: SecurityScheme, read: Variable): string[] => ['auth:', ...indent(authLines(scheme, read))]
  const [first, ...others] = info.securitySchemes
    .filter(({ type }) => type !== 'other')
    .sort((a, b) => Number(a.type === 'basic') - Number(b.type === 'basic'))
  if (Object.keys(headers).some(looksSecret)) return []
  if (!first) {
    const example = commentOut(block({ key: '', type: 'bearer' }, untracked))
    return ['# The spec names no credentials that Keyhole can send. If the API needs some:', ...example]
  }
  const redirect = `# Register this redirect URI with the provider (any port): http://127.0.0.1/accounts/${name}/callback`
  const all = [first, ...others].map((scheme) => block(scheme, untracked))
  const distinct = new Map(all.map((lines) => [lines.join(), lines]))
  return [
    '# Added to each request outside the sandbox: scripts never see credentials.',
    ...block(first, variable),
    ...(first.type === 'oauth2' && first.flow === 'authorizationCode' ? [redirect] : []),
    ...[...distinct.values()].slice(1, MAX_LISTED).flatMap((lines) => ['# Or:', ...commentOut(lines)]),
  ]
}

function serverLines({ info, baseUrl }: TemplateInput): string[] {
  const [primary, ...others] = info.servers.filter(isHttpUrl)
  if (baseUrl) return [`baseUrl: ${scalar(baseUrl)}`]
  if (!primary) {
    const path = info.servers.find((server) => server.startsWith('/')) ?? ''
    return [
      '# The spec does not say where the API is. Calls need this:',
      comment(`baseUrl: https://api.example.com${path}`),
    ]
  }
  return [
    `baseUrl: ${literal(primary)}`,
    ...others.slice(0, MAX_LISTED).map((server) => `# baseUrl: ${literal(server)}`),
  ]
}

/** Returns a commented configuration file, and the environment variables that it reads. */
export function renderTemplate(input: TemplateInput): { text: string; variables: string[] } {
  const { name, spec, info, headers, writes, semantic } = input
  const variables = new Set([spec, input.baseUrl ?? '', ...Object.values(headers)].flatMap(variablesIn))
  const variableName: Variable = (suffix) =>
    `${name.replace(/([a-z\d])([A-Z])/g, '$1_$2')}_${suffix}`
      .toUpperCase()
      .replace(/\W/g, '_')
      .replace(/^API_API/, 'API')
  const untracked: Variable = (suffix) => `\${${variableName(suffix)}}`
  const variable: Variable = (suffix) => {
    variables.add(variableName(suffix))
    return untracked(suffix)
  }
  const headerLines = Object.entries(headers).map(
    ([header, value]) =>
      `${scalar(header)}: ${looksSecret(header) && variablesIn(value).length === 0 ? variable(header) : scalar(value)}`,
  )
  const api = [
    `spec: ${scalar(spec)}`,
    ...serverLines(input),
    ...credentialLines(input, variable, untracked),
    ...(headerLines.length > 0 ? ['headers:', ...indent(headerLines)] : []),
    '# The first rule that matches decides: allow, confirm, read or deny.',
    ...commentOut(['rules:', '  - { match: "DELETE /**", action: deny }']),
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
    ...commentOut(['recipes: ./recipes', 'guides: ./guides']),
    '',
    `${semantic ? '' : '# '}search: { semantic: true }  # also ranks by meaning, with a 23 MB model that is downloaded once`,
  ]
  return { text: `${lines.join('\n')}\n`, variables: [...variables] }
}
