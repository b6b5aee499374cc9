import { createAccounts } from '../accounts/accounts.ts'
import type { Accounts } from '../accounts/types.ts'
import type { Audit } from '../audit/events.ts'
import type { ApiConfig, Config } from '../config/schema.ts'
import type { Knowledge } from '../knowledge/types.ts'
import type { LoadedApi } from '../loading/load-apis.ts'
import { createPolicy } from '../policy/policy.ts'
import type { Served } from '../runs/context.ts'
import { createSearch } from '../search/search.ts'
import { createOpenApiSource } from '../sources/openapi/source.ts'
import type { Source, UserTokens } from '../sources/types.ts'
import type { Store } from '../store/types.ts'

export interface Serving extends Served {
  apis: (LoadedApi & { client: Source })[]
  knowledge: Knowledge
  accounts: Accounts
}

/** Joins loaded specs and knowledge into everything that one configuration serves. */
export function assemble(
  config: Config,
  loaded: LoadedApi[],
  knowledge: Knowledge,
  { store, audit }: { store: Store; audit: Audit },
): Serving {
  const apis = loaded.map((api) => {
    const { name, catalog } = api
    const own = config.apis[name] as ApiConfig
    const userTokens: UserTokens = { accessToken: (...args) => accounts.tokensFor(name).accessToken(...args) }
    const client = createOpenApiSource({ name, catalog, config: own, limits: config.limits, userTokens })
    return { ...api, client, auth: own.auth }
  })
  const accounts: Accounts = createAccounts({
    apis: apis
      .filter(({ auth }) => auth?.type === 'authorizationCode')
      .map(({ name, auth, catalog, client }) => ({
        name,
        auth,
        schemes: catalog.info.securitySchemes,
        baseUrl: client.baseUrl,
      })),
    store,
    audit,
  })
  const search = createSearch(
    apis.map(({ name, catalog, index, client }) => ({
      name,
      catalog,
      index,
      servesUnlisted: config.apis[name]?.unlisted !== 'deny',
      paginates: (operation) => client.paginates(operation),
      supplies: (parameter) => client.supplies(parameter),
    })),
    knowledge,
  )
  return {
    config,
    apis,
    knowledge,
    accounts,
    search,
    sources: new Map(apis.map(({ name, client }) => [name, client])),
    recipes: new Map(knowledge.recipes.map((recipe) => [recipe.name, recipe])),
    policy: createPolicy(config),
  }
}
