import type { Audit } from '../audit/events.ts'
import type { Catalog } from '../catalog/model.ts'
import { nearest } from '../common/nearest.ts'
import { getKind } from '../config/kinds.ts'
import type { ApiConfig } from '../config/schema.ts'
import { recipeWarnings } from '../knowledge/recipe-check.ts'
import { validateSpecs } from '../loading/validate-specs.ts'
import { type Call, isMismatch } from '../sources/types.ts'
import type { Store } from '../store/types.ts'
import { callApis } from './check-call.ts'
import { issuerWarnings } from './check-issuer.ts'
import { matchesSomeRoute, proposeToolRules, warnOfRules } from './check-rules.ts'
import { setupWarnings } from './check-setup.ts'
import type { GatewaySnapshot } from './snapshot.ts'
import type { CheckOptions, CheckReport } from './types.ts'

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

/** Returns why a call in a recipe would fail, if its API lacks what it names. */
function findCallProblem(
  { apis, config }: GatewaySnapshot,
  api: string,
  { method, path, options }: Call,
): string | undefined {
  const served = apis.find(({ name }) => name === api)
  const settings = config.apis[api] as ApiConfig
  if (!served || (path.includes('{') && matchesSomeRoute(served.catalog, settings, `${method} ${path}`)))
    return undefined
  try {
    served.source.prepare({ method, path: path.replace(/\{[^}]*\}/g, '1'), options })
    return undefined
  } catch (error) {
    if (!isMismatch(error)) return undefined
    const sentences = [error.message, error.hint].filter(Boolean)
    return sentences.map((text) => text?.replace(/\.$/, '')).join('. ')
  }
}

/** Leaves out the APIs whose last load failed, even if a cached copy is being served. */
export async function checkGateway(
  snapshot: GatewaySnapshot,
  { store, audit }: { store: Store; audit: Audit },
  { call = false }: CheckOptions,
): Promise<CheckReport> {
  const { sources, config, knowledge, served } = snapshot
  const hasFailed = (name: string): boolean => served.get(name)?.failure !== undefined
  const apis = snapshot.apis.filter(({ name }) => !hasFailed(name))
  const calls = call ? await callApis({ ...snapshot, apis }, audit) : []
  const issuer = call ? config.http.auth?.issuer : undefined
  const kinds = new Map(Object.entries(config.apis).map(([name, api]) => [name, getKind(api)]))
  const awaitingSignIn = [...kinds.keys()].filter((name) => !sources.has(name) && !hasFailed(name))
  const loaded = Object.fromEntries(Object.entries(config.apis).filter(([name]) => !hasFailed(name)))
  const [invalid, setup, signIn] = await Promise.all([
    validateSpecs({ ...config, apis: loaded }),
    setupWarnings(config, store),
    issuer ? issuerWarnings(issuer) : [],
  ])
  return {
    apis: apis.map(({ name, catalog, source, foundAt }, at) => ({
      name,
      title: catalog.info.title,
      ...(foundAt && { foundAt: foundAt.replace(/\?.*/s, '') }),
      operations: catalog.size,
      baseUrl: source.baseUrl,
      credentials: source.credentials,
      ...(kinds.get(name) !== 'openapi' && { kind: kinds.get(name) }),
      ...(kinds.get(name) === 'mcp' && { proposedReads: proposeToolRules(catalog, config.apis[name] as ApiConfig) }),
      writingGets: catalog.routes
        .filter(({ method, write }) => write && method === 'GET')
        .map(({ path }) => `GET ${path}`),
      warnings: [
        ...source.warnings,
        ...warnOfRules(catalog, config.apis[name] as ApiConfig),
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
      ...(await recipeWarnings(knowledge.recipes, kinds, (api, call) => findCallProblem(snapshot, api, call))),
      ...awaitingSignIn.map(
        (name) =>
          `${name} is described only to users who have signed in. Run \`keyhole login ${name}\` to check it too.`,
      ),
      ...setup,
      ...signIn,
    ],
  }
}
