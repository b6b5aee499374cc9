import type { Log } from '../common/log.ts'
import { getKind } from '../config/kinds.ts'
import type { ApiConfig, Config } from '../config/schema.ts'
import type { Knowledge } from '../knowledge/types.ts'
import type { Policy } from '../policy/policy.ts'
import type { Snapshot } from '../runs/context.ts'
import { createSearch } from '../search/search.ts'
import { createApiLoading } from './on-demand-loading.ts'
import { createSemanticSearch, type SemanticSearch } from './semantic-search.ts'
import type { ReadyApi } from './served-api.ts'
import type { ServedApis } from './served-apis.ts'

/** What a reload replaces. */
export interface Setup {
  config: Config
  policy: Policy
  knowledge: Knowledge
  served: ServedApis
}

export interface GatewaySnapshot extends Snapshot, Setup {
  /** The APIs that had loaded when the snapshot was made. */
  apis: ReadyApi[]
  /** Set if `search.semantic` is on. */
  semantic: SemanticSearch | undefined
}

export function createSnapshot(setup: Setup, log: Log): GatewaySnapshot {
  const { config, knowledge, served } = setup
  const apis = served.loaded
  const semantic = config.search.semantic ? createSemanticSearch(config.search, apis, knowledge, log) : undefined
  const search = createSearch(
    apis.map(({ name, catalog, index, source }) => ({
      name,
      catalog,
      index,
      kind: getKind(config.apis[name] as ApiConfig),
      servesUnlisted: config.apis[name]?.unlisted !== 'deny',
      paginates: (operation) => source.paging?.isPaginated(operation) ?? false,
      signatures: source.signatures,
    })),
    knowledge,
    semantic,
  )
  return {
    ...setup,
    apis,
    search,
    semantic,
    loading: createApiLoading(served),
    sources: new Map(apis.map(({ name, source }) => [name, source])),
    recipes: new Map(knowledge.recipes.map((recipe) => [recipe.name, recipe])),
  }
}
