import { KeyholeError } from '../common/errors.ts'
import { compilePattern, segmentsOf } from '../config/pattern.ts'
import type { ApiConfig } from '../config/schema.ts'
import { recipeWarnings } from '../knowledge/recipe-check.ts'
import { findWorkerNode } from '../runs/workers/node-binary.ts'
import { validateApis } from './load-apis.ts'
import type { Serving } from './serving.ts'
import type { CheckReport } from './types.ts'

/** A rule with a typo in it protects nothing. */
function idleRules({ catalog }: Serving['apis'][number], { rules, unlisted }: ApiConfig): string[] {
  if (unlisted !== 'deny') return []
  const isIdle = (match: string): boolean => {
    const matches = compilePattern(match)
    return !catalog.routes.some(({ method, path }) => matches(method, segmentsOf(path.replace(/[?#].*/, '')), true))
  }
  return rules.filter(({ match }) => isIdle(match)).map(({ match }) => `The rule "${match}" matches no operation`)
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
    try {
      clients.get(api)?.prepare({ method, path: path.replace(/\{[^}]*\}/g, '1'), options: { validate: false } })
      return undefined
    } catch (error) {
      const isGone = error instanceof KeyholeError && error.code === 'unknown_operation'
      return isGone ? [error.message, error.hint].filter(Boolean).join('. ') : undefined
    }
  }
  const invalid = await validateApis(config)
  return {
    apis: apis.map((api) => {
      const { name, catalog, client } = api
      return {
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
          ...idleRules(api, config.apis[name] as ApiConfig),
          ...catalog.info.warnings,
          ...(invalid.get(name) ?? []),
        ],
      }
    }),
    recipes: knowledge.recipes.map(({ name }) => name),
    guides: knowledge.guides.map(({ name }) => name),
    warnings: [
      ...knowledge.warnings,
      ...(await recipeWarnings(knowledge.recipes, [...clients.keys()], problemWith)),
      ...sandboxWarnings(),
    ],
  }
}
