import type { Catalog } from '../catalog/model.ts'
import { KeyholeError } from '../common/errors.ts'
import { nearest } from '../common/nearest.ts'
import { compilePattern, splitTemplate } from '../config/pattern.ts'
import type { ApiConfig } from '../config/schema.ts'
import { recipeWarnings } from '../knowledge/recipe-check.ts'
import { validateSpecs } from '../loading/validate-specs.ts'
import type { Store } from '../store/types.ts'
import { setupWarnings } from './check-setup.ts'
import type { GatewaySnapshot } from './snapshot.ts'
import type { CallReport, CheckReport } from './types.ts'

function matchesSomeRoute({ routes }: Catalog, pattern: string): boolean {
  const matches = compilePattern(pattern)
  return routes.some(({ method, path }) => matches(method, splitTemplate(path), true))
}

/** A rule with a typo in it protects nothing. */
function patternWarnings(catalog: Catalog, { rules, paging, unlisted }: ApiConfig): string[] {
  if (unlisted !== 'deny') return []
  const unmatched = (what: string, entries: { match: string }[]): string[] =>
    entries
      .filter(({ match }) => !matchesSomeRoute(catalog, match))
      .map(({ match }) => `The ${what} "${match}" matches no operation`)
  return [...unmatched('rule', rules), ...unmatched('paging entry', paging)]
}

function warnOfUnusedDefaults(catalog: Catalog, { defaults }: ApiConfig): string[] {
  let unused = Object.keys(defaults)
  const declared = new Set<string>()
  // Decoding operations is slow, so this stops as soon as every default is matched.
  for (let index = 0; index < catalog.size && unused.length > 0; index++) {
    for (const { name, in: place } of catalog.operation(index).parameters) {
      declared.add(name)
      unused = unused.filter((key) => (place === 'header' ? key.toLowerCase() !== name.toLowerCase() : key !== name))
    }
  }
  return unused.map((key) => {
    const near = nearest(key, [...declared])
    const advice = near ? `Did you mean "${near}"?` : 'Defaults fill in parameters, not the fields of a body.'
    return `The default "${key}" is a parameter of no operation. ${advice}`
  })
}

/** `calls` has a report for each API, or none. */
export async function checkGateway(snapshot: GatewaySnapshot, store: Store, calls: CallReport[]): Promise<CheckReport> {
  const { apis, sources, config, knowledge } = snapshot
  const findProblem = (api: string, method: string, path: string): string | undefined => {
    const served = apis.find(({ name }) => name === api)
    if (!served || (path.includes('{') && matchesSomeRoute(served.catalog, `${method} ${path}`))) return undefined
    try {
      served.source.prepare({ method, path: path.replace(/\{[^}]*\}/g, '1'), options: { validate: false } })
      return undefined
    } catch (error) {
      if (!(error instanceof KeyholeError) || error.code !== 'unknown_operation') return undefined
      const sentences = [error.message, error.hint].filter(Boolean)
      return sentences.map((text) => text?.replace(/\.$/, '')).join('. ')
    }
  }
  const [invalid, setup] = await Promise.all([validateSpecs(config), setupWarnings(config, store)])
  return {
    apis: apis.map(({ name, catalog, source, foundAt }, at) => ({
      name,
      title: catalog.info.title,
      ...(foundAt && { foundAt: foundAt.replace(/\?.*/s, '') }),
      operations: catalog.size,
      baseUrl: source.baseUrl,
      credentials: source.credentials,
      writingGets: catalog.routes
        .filter(({ method, write }) => write && method === 'GET')
        .map(({ path }) => `GET ${path}`),
      warnings: [
        ...source.warnings,
        ...patternWarnings(catalog, config.apis[name] as ApiConfig),
        ...warnOfUnusedDefaults(catalog, config.apis[name] as ApiConfig),
        ...catalog.info.warnings,
        ...(invalid.get(name) ?? []),
      ],
      ...(calls[at] && { call: calls[at] }),
    })),
    recipes: knowledge.recipes.map(({ name }) => name),
    guides: knowledge.guides.map(({ name }) => name),
    warnings: [
      ...knowledge.warnings,
      ...(await recipeWarnings(knowledge.recipes, [...sources.keys()], findProblem)),
      ...setup,
    ],
  }
}
