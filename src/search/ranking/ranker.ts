import type { Knowledge } from '../../knowledge/types.ts'
import type { Ranking, RankOptions, SearchedApi, Similarity } from '../types.ts'
import { Lexicon, Vocabulary } from './indexing/vocabulary.ts'
import { placeKnowledge } from './knowledge/placement.ts'
import { createKnowledgeSearch, type EntryMatch } from './knowledge/search.ts'
import { memoize, once } from './memoize.ts'
import { createApiNameMarker } from './query/api-names.ts'
import type { Keyword } from './query/keywords.ts'
import { parseWording, type Wording } from './query/parse.ts'
import { tokenize } from './query/tokens.ts'
import { getRoute } from './results/lookup.ts'
import { listOperations, rankWording } from './results/operations.ts'
import { listLikelyOperations, type RankContext, type StepRanking } from './scoring/rank-step.ts'
import { hashText } from './text/words.ts'
import { SEMANTIC_WEIGHTS, WORD_WEIGHTS } from './weights.ts'

const MAX_QUERY_LENGTH = 2000
const KEPT_VOCABULARIES = 64
const OPERATIONS_BEFORE_KNOWLEDGE = 2
/** Combining wordings takes a few hits of each, however few were asked for. */
const MIN_RANKED = 10

/** A query in one or more wordings, ready to be ranked. */
export interface ParsedQuery {
  /** The texts for which sentence vectors would help: each wording, and each of its steps. */
  texts: string[]
  /** `similarities` has an entry for each of `texts`. */
  rank(options: RankOptions, similarities?: Similarity[]): Ranking
  /** The first wording's ranking with its signals, for fitting weights. */
  explain(options: RankOptions, similarities?: Similarity[]): StepRanking
}

function listUnknownWords(keywords: Keyword[], matches: EntryMatch[]): string[] {
  const isUnknown = ({ expansions, role }: Keyword, at: number): boolean =>
    expansions.length === 0 &&
    role !== 'value' &&
    role !== 'genericVerb' &&
    !matches.some(({ strengths }) => strengths[at])
  return keywords.filter(isUnknown).map(({ text }) => text)
}

/** Ranks the operations of `apis` together with a team's recipes and guides. Nothing is read until the first query. */
export function createRanker(
  apis: SearchedApi[],
  knowledge: Knowledge,
  weights = { words: WORD_WEIGHTS, semantic: SEMANTIC_WEIGHTS },
): (wordings: string[], api?: string) => ParsedQuery {
  const lexicon = new Lexicon()
  const selectApis = (name: string | undefined): SearchedApi[] => apis.filter((api) => api.name === (name ?? api.name))
  const getVocabulary = memoize(
    (name: string | undefined) => new Vocabulary(lexicon, selectApis(name)),
    KEPT_VOCABULARIES,
  )
  const getApiNameMarker = once(() => createApiNameMarker(apis))
  const getKnowledgeSearch = once(() => createKnowledgeSearch(knowledge))
  const hasKnowledge = knowledge.recipes.length + knowledge.guides.length > 0

  function rank(
    wordings: Wording[],
    vocabulary: Vocabulary,
    context: RankContext,
    { limit, method }: RankOptions,
  ): Ranking {
    const ranked = wordings.map((wording) => rankWording(wording, vocabulary, context))
    const operations = listOperations(ranked, context)
    const searched = hasKnowledge && !method ? ranked.filter(({ named }) => named.length === 0) : []
    const matches = searched.map(({ overall }) =>
      getKnowledgeSearch()(overall.keywords, context.similarities.get(overall.step.text)),
    )
    const { ahead, among } = placeKnowledge(
      searched.map(({ overall }) => overall),
      matches,
    )
    const query = wordings[0]?.whole.text
    const recipe = method
      ? undefined
      : knowledge.recipes.find(({ name }) => query === name || query === `recipes.${name}`)
    const entries = [...ahead, ...operations.toSpliced(OPERATIONS_BEFORE_KNOWLEDGE, 0, ...among)]
    const others = entries.filter((hit) => hit.kind !== 'recipe' || hit.recipe !== recipe)
    const hasEntryAhead = recipe !== undefined || ahead.length > 0
    const isDoubtful = !hasEntryAhead && ranked.every(({ isDoubtful }) => isDoubtful)
    const fill =
      isDoubtful && operations.length < limit && wordings[0]
        ? listLikelyOperations(wordings[0].whole, vocabulary, context)
            .map((p) => ({ kind: 'operation' as const, api: p.api.api, route: getRoute(p) }))
            .filter((p) => !operations.some((o) => o.kind === 'operation' && o.route === p.route))
        : []
    return {
      unmatched: fill.slice(0, Math.max(0, limit - others.length)),
      hits: [...(recipe ? [{ kind: 'recipe' as const, recipe }] : []), ...others].slice(0, limit),
      exact: ranked[0]?.isExact === true || recipe !== undefined,
      weak: !hasEntryAhead && ranked.every(({ isWeak }) => isWeak),
      isDoubtful,
      unknownWords: listUnknownWords(ranked[0]?.overall.keywords ?? [], matches[0] ?? []),
    }
  }

  return (queries, api) => {
    const vocabulary = getVocabulary(api)
    const wordings = queries
      .map((query) => query.slice(0, MAX_QUERY_LENGTH).trim())
      .map((text) => parseWording(text, getApiNameMarker()(tokenize(text), vocabulary)))
    const texts = [...new Set(wordings.flatMap(({ whole, steps }) => [whole, ...steps].map(({ text }) => text)))]

    function createContext({ method, access, limit }: RankOptions, similarities: Similarity[] = []): RankContext {
      const wanted = method === undefined ? undefined : hashText(method)
      return {
        hasMethod: ({ index }, operation) => wanted === undefined || index.methods[operation] === wanted,
        isAllowed: (indexed, operation) => access(indexed.api.name, getRoute({ api: indexed, operation })) !== 'deny',
        limit: Math.max(limit, MIN_RANKED),
        weights,
        similarities: new Map(similarities.map((similarity, at) => [texts[at] ?? '', similarity])),
      }
    }

    return {
      texts,
      rank: (options, similarities) => rank(wordings, vocabulary, createContext(options, similarities), options),
      explain: (options, similarities) =>
        rankWording(wordings[0] as Wording, vocabulary, createContext(options, similarities)).overall,
    }
  }
}
