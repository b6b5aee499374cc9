import { createAccounts } from '../accounts/accounts.ts'
import type { Accounts } from '../accounts/types.ts'
import type { Audit } from '../audit/events.ts'
import type { ApiConfig, Config } from '../config/schema.ts'
import type { Knowledge } from '../knowledge/types.ts'
import type { LoadedApi } from '../loading/load-apis.ts'
import type { TokenProvider } from '../net/auth/types.ts'
import { createPolicy } from '../policy/policy.ts'
import type { Served } from '../runs/context.ts'
import { createSearch } from '../search/search.ts'
import { createOpenApiSource } from '../sources/openapi/source.ts'
import type { Source } from '../sources/types.ts'
import type { Store } from '../store/types.ts'

export interface Serving extends Served {
  apis: (LoadedApi & { source: Source })[]
  knowledge: Knowledge
  accounts: Accounts
}

export function assemble(
  config: Config,
  loaded: LoadedApi[],
  knowledge: Knowledge,
  { store, audit }: { store: Store; audit: Audit },
): Serving {
  const policy = createPolicy(config)
  const apis = loaded.map((api) => {
    const { name, catalog } = api
    const own = config.apis[name] as ApiConfig
    const userTokens: TokenProvider = { accessToken: (...args) => accounts.tokensFor(name).accessToken(...args) }
    const source: Source = createOpenApiSource({
      name,
      catalog,
      config: own,
      limits: config.limits,
      userTokens,
      isDenied: (method, segments) => policy.isDenied(name, method, segments),
    })
    return { ...api, source, auth: own.auth }
  })
  const accounts: Accounts = createAccounts({
    apis: apis
      .filter(({ auth }) => auth?.type === 'authorizationCode')
      .map(({ name, auth, catalog, source }) => ({
        name,
        auth,
        schemes: catalog.info.securitySchemes,
        baseUrl: source.baseUrl,
      })),
    store,
    audit,
  })
  const search = createSearch(
    apis.map(({ name, catalog, index, source }) => ({
      name,
      catalog,
      index,
      servesUnlisted: config.apis[name]?.unlisted !== 'deny',
      paginates: (operation) => source.paging?.isPaginated(operation) ?? false,
      signatures: source.signatures,
    })),
    knowledge,
  )
  return {
    config,
    apis,
    knowledge,
    accounts,
    search,
    sources: new Map(apis.map(({ name, source }) => [name, source])),
    recipes: new Map(knowledge.recipes.map((recipe) => [recipe.name, recipe])),
    policy,
  }
}

/** `serving` is undefined if the gateway closes before its first load has succeeded. */
export async function closeSources(serving: Serving | undefined): Promise<void> {
  await Promise.all(serving?.apis.map(({ source }) => source.close?.()) ?? [])
}
