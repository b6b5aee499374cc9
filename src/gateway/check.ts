import type { Catalog } from '../catalog/model.ts'
import { KeyholeError } from '../common/errors.ts'
import { compilePattern, templateSegmentsOf } from '../config/pattern.ts'
import type { ApiConfig } from '../config/schema.ts'
import { recipeWarnings } from '../knowledge/recipe-check.ts'
import { findWorkerNode } from '../runs/workers/node-binary.ts'
import { validateApis } from './load-apis.ts'
import type { Serving } from './serving.ts'
import type { CheckReport } from './types.ts'

function matchesSomeRoute({ routes }: Catalog, pattern: string): boolean {
  const matches = compilePattern(pattern)
  return routes.some(({ method, path }) => matches(method, templateSegmentsOf(path), true))
}

/** A rule with a typo in it protects nothing. */
function idleRules(catalog: Catalog, { rules, unlisted }: ApiConfig): string[] {
  const idle = unlisted === 'deny' ? rules.filter(({ match }) => !matchesSomeRoute(catalog, match)) : []
  return idle.map(({ match }) => `The rule "${match}" matches no operation`)
}

function sandboxWarnings(): string[] {
  try {
    findWorkerNode()
    return []
  } catch (error) {
    if (error instanceof KeyholeError) return [error.message]
    throw error
  }
}

export async function checkServing({ apis, clients, config, knowledge }: Serving): Promise<CheckReport> {
  const problemWith = (api: string, method: string, path: string): string | undefined => {
    const served = apis.find(({ name }) => name === api)
    if (!served || (path.includes('{') && matchesSomeRoute(served.catalog, `${method} ${path}`))) return undefined
    try {
      served.client.prepare({ method, path: path.replace(/\{[^}]*\}/g, '1'), options: { validate: false } })
      return undefined
    } catch (error) {
      const isGone = error instanceof KeyholeError && error.code === 'unknown_operation'
      return isGone
        ? [error.message, error.hint]
            .filter(Boolean)
            .map((text) => text?.replace(/\.$/, ''))
            .join('. ')
        : undefined
    }
  }
  const invalid = await validateApis(config)
  return {
    apis: apis.map(({ name, catalog, client }) => ({
      name,
      title: catalog.info.title,
      operations: catalog.size,
      baseUrl: client.baseUrl,
      credentials: client.credentials,
      writingGets: catalog.routes
        .filter(({ method, write }) => write && method === 'GET')
        .map(({ path }) => `GET ${path}`),
      warnings: [
        ...client.warnings,
        ...idleRules(catalog, config.apis[name] as ApiConfig),
        ...catalog.info.warnings,
        ...(invalid.get(name) ?? []),
      ],
    })),
    recipes: knowledge.recipes.map(({ name }) => name),
    guides: knowledge.guides.map(({ name }) => name),
    warnings: [
      ...knowledge.warnings,
      ...(await recipeWarnings(knowledge.recipes, [...clients.keys()], problemWith)),
      ...sandboxWarnings(),
    ],
  }
}
