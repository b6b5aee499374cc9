import type { Catalog, Operation, Route } from '../catalog/model.ts'
import type { Failure } from '../common/errors.ts'
import type { SourceKind } from '../common/source-kinds.ts'
import type { Guide, GuideSection, Recipe } from '../knowledge/types.ts'
import type { Access } from '../policy/policy.ts'
import type { CallSignatures } from '../sources/types.ts'

export type { Access }

/** One API as search sees it. */
export interface SearchedApi {
  name: string
  catalog: Catalog
  /** The result of `buildIndex(catalog)`, read from the cache on first use. */
  index(): Uint8Array
}

/** An API with the settings that are needed to print its signatures. */
export interface DescribedApi extends SearchedApi {
  /** The default is OpenAPI. */
  kind?: SourceKind
  /** Scripts may also call paths that the spec lacks. */
  servesUnlisted?: boolean
  paginates(operation: Operation): boolean
  signatures: CallSignatures
}

/** How close in meaning one text is to each operation, recipe and section of a guide. */
export interface Similarity {
  /** The indexes of about `count` of the API's nearest operations. Empty while the API has no vectors. */
  findNearest(api: SearchedApi, count: number): number[]
  /** The cosine between the text and an operation. Undefined while the API has no vectors. */
  toOperation(api: SearchedApi, operation: number): number | undefined
  /** The mean and standard deviation of those cosines over the API's operations, which may be estimated from a sample. */
  getDistribution(api: SearchedApi): { mean: number; deviation: number } | undefined
  /** The cosine between the text and a recipe or a guide's section. Undefined while that has no vector. */
  toKnowledge(entry: Recipe | GuideSection): number | undefined
}

/** Compares texts with what one gateway serves, by sentence vectors. */
export interface SemanticIndex {
  /** Gives a result for each text, or undefined while the model is not ready. It never waits for a download or indexing. */
  compare(texts: string[]): Promise<Similarity[] | undefined>
}

export interface RankOptions {
  /** Upper case. */
  method?: string
  limit: number
  access: Access
}

export type Ranked =
  | {
      kind: 'operation'
      api: SearchedApi
      route: Route
      /** Path parameter → the operation that supplies it. */
      needs?: Record<string, Route>
      /** How far it scores below the top hit of its best step of the query. Infinity if no step ranked it. */
      behind?: number
    }
  | { kind: 'recipe'; recipe: Recipe }
  | { kind: 'guide'; guide: Guide; section: GuideSection }

export interface Ranking {
  hits: Ranked[]
  /** The query was the `op`, operationId, pasted path or recipe name of the first hit. */
  exact: boolean
  weak: boolean
  /** The first hits may well be wrong, so the answer should list more. */
  isDoubtful: boolean
  /** The query was too long to be read whole. */
  isCut: boolean
  /** Fills what a doubtful ranking leaves of the limit with operations that match no word. It visits every operation. */
  listUnmatched(): Ranked[]
  /** Words of the query that no API knows. */
  unknownWords: string[]
}

export interface SearchInput {
  query?: string
  /** Up to four other wordings of the same task. */
  also?: string[]
  api?: string
  method?: string
  limit?: number
  detail?: 'auto' | 'brief' | 'full'
}

export interface Hit {
  api?: string
  op?: string
  recipe?: string
  guide?: string
  /** The name of a type that was looked up. */
  type?: string
  summary?: string
  description?: string
  /** How a script calls a recipe, a tool or a GraphQL field. */
  call?: string
  /** A small GraphQL document that works as it is. */
  document?: string
  args?: string
  returns?: string
  /** A guide's section. */
  text?: string
  paginated?: true
  needs?: Record<string, string>
  deprecated?: true
  approval?: true
}

export interface ApiOverview {
  name: string
  title: string
  description?: string
  operations: number
  /** Resource group → its number of operations. */
  groups: Record<string, number>
}

export interface SearchAnswer {
  hits: Hit[]
  /** Further operations, given when the hits may well be wrong. Each starts with its `op` and a space. */
  more?: string[]
  /** The definition of a type that was looked up, by its name. */
  types?: Record<string, string>
  apis?: ApiOverview[]
  weak?: true
  hint?: string
  error?: Failure
}

export interface SearchOptions {
  /** Signatures may show the shapes that this user's earlier results had. */
  user?: string
  /** Added to the hint, within the answer's budget. */
  notice?: string
}

export interface Search {
  /** Never throws for a bad argument: the answer has `error`. */
  search(input: SearchInput, access: Access, options?: SearchOptions): Promise<SearchAnswer>
  /** For `catalog.describe`: one operation or type in full. Throws `unknown_operation`, naming the nearest. */
  describe(op: string, access: Access, user?: string): Hit & Pick<SearchAnswer, 'types'>
  /** For `catalog.operations`. */
  operations(api: string | undefined, access: Access): Hit[]
  /** Makes the first real searches fast. It runs once, briefly, and pauses for real calls. */
  warmUp(shouldStop?: () => boolean): Promise<void>
  /** The `.d.ts` of the script globals, in pieces, since it can be very large. `missing` APIs are left untyped. */
  declarations(missing?: string[]): Promise<Iterable<string>>
}
