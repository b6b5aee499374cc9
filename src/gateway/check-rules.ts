/** What `check` says about an API's rules. */
import type { Catalog } from '../catalog/model.ts'
import { getKind, listRulePaths } from '../config/kinds.ts'
import { compilePattern, splitTemplate } from '../config/pattern.ts'
import type { ApiConfig } from '../config/schema.ts'
import { proposeReadRules } from './read-rules.ts'

const GRAPHQL_PATH = /graphql(\.json)?\/?$|\/gql\/?$/i

export function matchesSomeRoute({ routes }: Catalog, config: ApiConfig, pattern: string): boolean {
  const matches = compilePattern(pattern)
  const kind = getKind(config)
  // A resource's URI may have any number of segments.
  if (kind === 'mcp' && /^(GET|\*) +\/resources\//i.test(pattern)) return routes.some(({ method }) => method === 'GET')
  return routes.some(({ method, path }) =>
    listRulePaths(kind, method, path).some((segments) => matches(method, segments, true)),
  )
}

/** A rule with a typo in it protects nothing. */
function warnOfUnmatched(catalog: Catalog, config: ApiConfig): string[] {
  if (config.unlisted !== 'deny') return []
  const advice = config.graphql ? '. Rules see only root fields, as in "QUERY /repository"' : ''
  const unmatched = (what: string, entries: { match: string }[]): string[] =>
    entries
      .filter(({ match }) => !matchesSomeRoute(catalog, config, match))
      .map(({ match }) => `The ${what} "${match}" matches no operation${advice}`)
  return [...unmatched('rule', config.rules), ...unmatched('paging entry', config.paging)]
}

/** Queries and mutations share one POST, so a rule on it cannot tell them apart. */
function warnOfGraphqlReads({ routes }: Catalog, { rules }: ApiConfig): string[] {
  const listed = routes
    .filter(({ method, path }) => method === 'POST' && GRAPHQL_PATH.test(path))
    .map(({ path }) => path)
  return rules.flatMap(({ match, action }) => {
    const matches = compilePattern(match)
    const coversEndpoint =
      listed.some((path) => matches('POST', splitTemplate(path))) || (/^POST /i.test(match) && GRAPHQL_PATH.test(match))
    return action === 'read' && coversEndpoint
      ? `The read rule "${match}" also lets GraphQL mutations through without approval. Serve that endpoint as an API of its own, with \`graphql\`.`
      : []
  })
}

export const warnOfRules = (catalog: Catalog, config: ApiConfig): string[] => [
  ...warnOfUnmatched(catalog, config),
  ...warnOfGraphqlReads(catalog, config),
]

/** Few MCP servers mark the tools that only read, so each call of those asks for approval until a rule covers it. */
export function proposeToolRules(catalog: Catalog, { mcp, rules }: ApiConfig): string[] {
  const patterns = rules.map(({ match }) => compilePattern(match))
  const isCovered = (match: string): boolean =>
    patterns.some((matches) => matches('CALL', splitTemplate(match.slice('CALL '.length))))
  return mcp ? proposeReadRules(catalog).filter((match) => !isCovered(match)) : []
}
