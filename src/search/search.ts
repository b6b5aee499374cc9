import { KeyholeError } from '../common/errors.ts'
import { estimateTokens } from '../common/tokens.ts'
import { clip } from '../common/values.ts'
import type { Knowledge } from '../knowledge/types.ts'
import { DEFAULT_TOKENS, FULL_TOKENS, fullDetail, layOut } from './answer.ts'
import { type Entry, formatOp, guideEntry, listMore, operationEntry, recipeEntry } from './hits.ts'
import { getApi, parseInput, type SearchRequest } from './input.ts'
import { buildTypeAnswer, findTypes } from './named-types.ts'
import { buildOverview } from './overview.ts'
import { createRanker } from './ranking/ranker.ts'
import { allocateShares, SHARES } from './shares.ts'
import { splitWords } from './signature/prose.ts'
import type {
  Access,
  DescribedApi,
  Ranked,
  Ranking,
  Search,
  SearchAnswer,
  SearchOptions,
  SemanticIndex,
} from './types.ts'
import { warmUp } from './warm-up.ts'

/** `describe` is read by a script, not a model, so this limit only protects the gateway. */
const DESCRIBE_TOKENS = 20_000

const CUT_HINT = 'For what {…} holds, run: return (await catalog.describe(op)).args'
const CUT_HINT_TOKENS = 25
const LONG_QUERY_HINT = 'The query is too long, so its end was not read. Search for its last steps separately.'

/** Creates what serves the `search` tool and the scripts' `catalog`. */
export function createSearch(apis: DescribedApi[], knowledge: Knowledge, semantic?: SemanticIndex): Search {
  const parseQuery = createRanker(apis, knowledge)
  const byName = new Map(apis.map((api) => [api.name, api]))
  let lastUsed = -Infinity
  let warming: Promise<void> | undefined

  function toEntry(hit: Ranked, access: Access, user: string | undefined): Entry {
    if (hit.kind === 'recipe') return recipeEntry(hit.recipe)
    if (hit.kind === 'guide') return guideEntry(hit.guide, hit.section)
    const api = getApi(byName, hit.api.name)
    const signatures = user === undefined ? undefined : api.signatures.forUser?.(user)
    return {
      ...operationEntry(signatures ? { ...api, signatures } : api, hit.route, access, hit.needs),
      isBest: hit.behind === 0,
    }
  }

  async function answer(
    request: SearchRequest,
    access: Access,
    { user, notice }: SearchOptions = {},
  ): Promise<SearchAnswer> {
    const { query, also, api, method, limit, limitWithMore, detail } = request
    const scope = api ? [api] : apis
    const tokens = (detail === 'full' ? FULL_TOKENS : DEFAULT_TOKENS) - (notice ? estimateTokens(notice) : 0)
    if (!query) return buildOverview(scope, knowledge, { tokens, limit, method, access })

    const parsed = parseQuery([query, ...also], api?.name)
    const ranking = parsed.rank({ method, limit: limitWithMore, access }, await semantic?.compare(parsed.texts))
    const entries = ranking.hits.slice(0, limit).map((hit) => toEntry(hit, access, user))
    const queryWords = splitWords(query.slice(0, 1000)).filter((word) => word.length > 2)
    // A plain word may match a name by chance, so the other hits are kept.
    const mayBeWord = /^\p{L}\p{Ll}*$/u.test(query)
    const [type, ...sameName] = ranking.exact || method ? [] : findTypes(scope, query, access)
    if (type) {
      const others = sameName.slice(0, 5).map((other) => other.api.name)
      const hint = others.length ? { hint: `Set api for the type of this name in ${others.join(', ')}.` } : {}
      const found = { ...buildTypeAnswer(type, tokens * (mayBeWord ? 0.6 : 0.93)), ...hint }
      const layout = { tokens, shares: detail === 'brief' ? [] : SHARES.weak, full: false }
      return layOut(mayBeWord ? entries.slice(0, limit - 1) : [], layout, queryWords, found)
    }
    if (ranking.exact && detail !== 'brief') {
      const showsOnlyFirst = !mayBeWord && !/^(?:\/|https?:)/.test(query)
      const layout = { tokens: tokens - CUT_HINT_TOKENS, shares: [tokens], full: true }
      const found = layOut(showsOnlyFirst ? entries.slice(0, 1) : entries, layout, [], { hits: [] })
      return found.hits[0]?.args?.includes('{…}') ? { hint: CUT_HINT, ...found } : found
    }
    const weak = ranking.weak || !entries.length
    const shares =
      detail !== 'auto' ? SHARES[detail] : weak ? SHARES.weak : allocateShares(ranking.hits.slice(0, limit))
    const hint = [weak && buildWeakHint(ranking, request), ranking.isCut && LONG_QUERY_HINT].filter(Boolean).join(' ')
    const base: SearchAnswer = { hits: [], ...(weak && { weak }), ...(hint && { hint }) }
    // A task with more steps than the answer has hits keeps the rest of them too.
    const further = ranking.hits
      .slice(limit)
      .filter((hit) => ranking.isDoubtful || (hit.kind === 'operation' && hit.behind === 0))
    const more = listMore(limitWithMore > limit ? [...further, ...ranking.listUnmatched()] : [], scope.length > 1)
    return layOut(
      entries,
      { tokens, shares, full: detail === 'full' },
      queryWords,
      more.length > 0 ? { ...base, more } : base,
    )
  }

  return {
    async search(input, access, options) {
      try {
        const found = await answer(parseInput(byName, input), access, options)
        return options?.notice ? { ...found, hint: `${options.notice} ${found.hint ?? ''}`.trimEnd() } : found
      } catch (error) {
        if (error instanceof KeyholeError) return { hits: [], error: error.toFailure() }
        throw error
      } finally {
        lastUsed = performance.now()
      }
    },
    describe(op, access, user) {
      const query = String(op).trim()
      const { hits, exact } = parseQuery([query]).rank({ limit: 3, access })
      if (exact && hits[0]) {
        const { line, details } = toEntry(hits[0], access, user)
        return { ...line, ...details(fullDetail(DESCRIBE_TOKENS)) }
      }
      const [type] = findTypes(apis, query, access)
      if (type) {
        const { hits, types } = buildTypeAnswer(type, DESCRIBE_TOKENS)
        return { ...hits[0], types }
      }
      const near = hits.flatMap((hit) => (hit.kind === 'operation' ? [formatOp(hit.route)] : []))
      throw new KeyholeError(
        'unknown_operation',
        `'${clip(query, 200)}' is not an operation ('GET /path'), an operationId or a type name.`,
        near.length ? `Nearest: ${near.join(', ')}.` : 'Find it with catalog.search(query).',
      )
    },
    operations: (name, access) =>
      (name ? [getApi(byName, name)] : apis).flatMap((api) =>
        api.catalog.routes
          .filter((route) => access(api.name, route) !== 'deny')
          .map((route) => operationEntry(api, route, access).line),
      ),
    warmUp(shouldStop = () => false) {
      warming ??= warmUp(apis, {
        search: (input) => answer(parseInput(byName, input), () => 'allow'),
        lastUsed: () => lastUsed,
        shouldStop,
      })
      return warming
    },
    async declarations(missing) {
      const { declarations } = await import('./declarations/declarations.ts')
      return declarations(apis, knowledge.recipes, missing)
    },
  }
}

function buildWeakHint({ hits, unknownWords }: Ranking, { api, method }: SearchRequest): string {
  const unknown = unknownWords.slice(0, 5).map((word) => `'${clip(word, 30)}'`)
  const filters = [api && 'api', method && 'method'].filter(Boolean).join(' and ')
  const sentences = [
    hits.length ? 'Nothing matched well.' : 'Nothing matched.',
    unknown.length > 0 && `No operation mentions ${unknown.join(', ')}.`,
    `Try other words for the resource and action in \`also\`${filters && `, leave out ${filters}`}, or search with no query to see what is offered.`,
  ]
  return sentences.filter(Boolean).join(' ')
}
