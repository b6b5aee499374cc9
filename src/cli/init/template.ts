import { escapeVariables } from '../../config/expand.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { type AuthChoice, offerBearer } from './credentials.ts'
import type { Draft } from './draft.ts'
import type { ServerDraft } from './server-drafts.ts'
import { commentOut, formatComment, formatMapping, formatScalar, indent } from './yaml.ts'

export interface TemplateOptions {
  writes: string
  semantic: boolean
  /** Whether the rules for operations that only read are in force, or commented out. */
  usesReadRules: boolean
  /** The settings hold credentials themselves, in place of variables. */
  isPrivate: boolean
}

const MAX_LISTED = 8
const MAX_READ_RULES = 20

/** More rules than this would not be looked over, so they are left for the user to turn on. */
export const isReviewable = (reads: string[]): boolean => reads.length > 0 && reads.length <= MAX_READ_RULES

const formatChoice = ({ auth, notes }: AuthChoice): string[] => [
  ...formatMapping({ auth }),
  ...indent(notes.map(formatComment)),
]

function formatCredentials({ name, catalog, settings, choices, isAuthOptional }: Draft): string[] {
  const [first, ...others] = choices
  if (!first) {
    if (catalog.info.securitySchemes.some(({ type }) => type !== 'other')) return []
    const example = commentOut(formatChoice(offerBearer(name)))
    return ['# The spec names no credentials that Keyhole can send. If the API needs some:', ...example]
  }
  const heading = isAuthOptional
    ? '# The API answers without credentials, but may show more with them:'
    : '# Added to each request outside the sandbox: scripts never see credentials.'
  return [
    ...(isAuthOptional ? ['anonymous: true  # `keyhole check` does not ask for credentials'] : []),
    heading,
    ...(settings.auth ? formatChoice(first) : commentOut(formatChoice(first))),
    ...others.slice(0, MAX_LISTED).flatMap((choice) => ['# Or:', ...commentOut(formatChoice(choice))]),
  ]
}

function formatServers({ catalog: { info }, settings: { baseUrl } }: Draft): string[] {
  if (!baseUrl) {
    const path = info.servers.find((server) => server.startsWith('/')) ?? ''
    return [
      '# The spec does not say where the API is. Calls need this:',
      formatComment(`baseUrl: https://api.example.com${path}`),
    ]
  }
  const servers = info.servers.filter(isHttpUrl).map(escapeVariables)
  const others = servers.includes(baseUrl) ? servers.filter((server) => server !== baseUrl).slice(0, MAX_LISTED) : []
  return [...formatMapping({ baseUrl }), ...commentOut(others.flatMap((other) => formatMapping({ baseUrl: other })))]
}

const REST_RULES = { example: 'DELETE /**', reason: 'By the spec, these POSTs only read.' }
const TOOL_RULES = { example: 'CALL /delete_*', reason: 'By their names and descriptions, these tools only read.' }
const GRAPHQL_RULES = { example: 'MUTATION /delete*', reason: '' }

function formatRules(
  reads: string[],
  usesReadRules: boolean,
  kind: typeof REST_RULES,
  denied: string[] = [],
): string[] {
  const heading = '# The first rule that matches decides: allow, confirm, read or deny.'
  const example = `- { match: "${kind.example}", action: deny }`
  const rules = reads.map((match) => `- { match: ${formatScalar(match)}, action: read }`)
  if (reads.length > 0) rules.unshift(`# ${kind.reason} A \`read\` rule sends them without asking.`)
  const denials = denied.map((match) => `- { match: ${formatScalar(match)}, action: deny }`)
  if (usesReadRules || denied.length > 0) {
    return [heading, 'rules:', ...indent([`# ${example}`, ...denials, ...(usesReadRules ? rules : commentOut(rules))])]
  }
  return [heading, ...commentOut(['rules:', ...indent([example, ...rules])])]
}

/** Returns a commented configuration file. */
export function renderTemplate(draft: Draft, options: TemplateOptions): string {
  const { spec, tls, headers } = draft.settings
  const api = [
    ...formatMapping({ spec }),
    ...formatServers(draft),
    ...formatMapping({ tls }),
    ...formatCredentials(draft),
    ...formatMapping({ headers }),
    ...formatRules(draft.reads, options.usesReadRules, REST_RULES),
  ]
  return renderFile(draft.catalog.info.title, [[draft.name, api]], options)
}

/** Like `renderTemplate`, for MCP servers and GraphQL APIs. */
export function renderServersTemplate(drafts: ServerDraft[], options: TemplateOptions): string {
  const apis = drafts.map(({ name, settings: { rules: denials = [], ...settings }, reads }): [string, string[]] => {
    const rules = formatRules(
      reads,
      options.usesReadRules && isReviewable(reads),
      settings.mcp ? TOOL_RULES : GRAPHQL_RULES,
      denials.map(({ match }) => match),
    )
    return [name, [...formatMapping(settings), ...rules]]
  })
  return renderFile(drafts.map(({ name }) => name).join(', '), apis, options)
}

function renderFile(
  title: string,
  apis: [name: string, lines: string[]][],
  { writes, semantic, isPrivate }: TemplateOptions,
): string {
  const lines = [
    formatComment(`Keyhole's configuration for ${title}`),
    '# `keyhole check --call` tests it. Paths are relative to this file.',
    ...(isPrivate ? ['# It may hold credentials. Do not commit or share it.'] : []),
    '',
    'apis:',
    ...indent(apis.flatMap(([name, api]) => [`${name}:  # the global that scripts call`, ...indent(api)])),
    '',
    '# What happens to a request that changes something: confirm asks a person first. Also: allow, deny.',
    `writes: ${writes}`,
    '',
    "# Your own scripts for whole tasks, and Markdown on the API's domain. `search` finds both.",
    ...commentOut(['recipes: ./recipes', 'guides: ./guides']),
    '',
    `${semantic ? '' : '# '}search: { semantic: true }  # also ranks by meaning, with a 23 MB model that is downloaded once`,
  ]
  return `${lines.join('\n')}\n`
}
