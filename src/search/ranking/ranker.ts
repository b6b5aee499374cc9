import type { Knowledge } from '../../knowledge/types.ts'
import type { Ranking, RankOptions, SearchedApi, Similarity } from '../types.ts'
import { Lexicon, Vocabulary } from './indexing/vocabulary.ts'
import { type KnowledgeResult, placeKnowledge } from './knowledge/placement.ts'
import { createKnowledgeSearch, type EntryMatch } from './knowledge/search.ts'
import { memoize, once } from './memoize.ts'
import { getRoute } from './operation-ref.ts'
import { createApiNameMarker } from './query/api-names.ts'
import type { Keyword } from './query/keywords.ts'
import { parseWording } from './query/parse.ts'
import { tokenize } from './query/tokens.ts'
import type { Wording } from './query/types.ts'
import { listOperations, listUnmatched } from './results/list-operations.ts'
import { rankWording, type WordingRanking } from './results/rank-wording.ts'
import type { RankContext, StepRanking } from './scoring/rank-step.ts'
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
  /** Returns the first wording's hits with their signals, for fitting the weights. */
  explain(options: RankOptions, similarities?: Similarity[]): StepRanking
}

function listUnknownWords(keywords: Keyword[], matches: EntryMatch[] = []): string[] {
  return keywords
    .filter((_, at) => !matches.some(({ strengths }) => strengths[at]))
    .filter(({ expansions, role }) => expansions.length === 0 && role !== 'value' && role !== 'genericVerb')
    .map(({ text }) => text)
}

/** Ranks the operations of `apis` together with a team's recipes and guides. Nothing is read until the first query. */
export function createRanker(
  apis: SearchedApi[],
  knowledge: Knowledge,
  weights = { words: WORD_WEIGHTS, semantic: SEMANTIC_WEIGHTS },
): (wordings: string[], api?: string) => ParsedQuery {
  const lexicon = new Lexicon()
  const selectApis = (name?: string): SearchedApi[] => apis.filter((api) => !name || api.name === name)
  const getVocabulary = memoize((name?: string) => new Vocabulary(lexicon, selectApis(name)), KEPT_VOCABULARIES)
  const getApiNameMarker = once(() => createApiNameMarker(apis))
  const getKnowledgeSearch = once(() => createKnowledgeSearch(knowledge))
  const hasKnowledge = knowledge.recipes.length + knowledge.guides.length > 0

  function searchKnowledge({ overall, named }: WordingRanking, { similarities }: RankContext): KnowledgeResult[] {
    if (named.length > 0) return []
    const similarity = similarities.get(overall.step.text)
    return [{ operations: overall, similarity, matches: getKnowledgeSearch()(overall.keywords, similarity) }]
  }

  return (queries, api) => {
    const vocabulary = getVocabulary(api)
    const wordings = queries
      .map((query) => query.slice(0, MAX_QUERY_LENGTH).trim())
      .map((text) => parseWording(text, getApiNameMarker()(tokenize(text, vocabulary), vocabulary), vocabulary))
    const first = wordings[0] as Wording
    const texts = [...new Set(wordings.flatMap(({ whole, steps }) => [whole, ...steps].map(({ text }) => text)))]

    function createContext({ method, access, limit }: RankOptions, similarities: Similarity[] = []): RankContext {
      const methodHash = method === undefined ? undefined : hashText(method)
      return {
        hasMethod: (ref) => methodHash === undefined || ref.api.index.methods[ref.operation] === methodHash,
        isAllowed: (ref) => access(ref.api.source.name, getRoute(ref)) !== 'deny',
        limit: Math.max(limit, MIN_RANKED),
        weights,
        similarities: new Map(similarities.map((similarity, at) => [texts[at] ?? '', similarity])),
      }
    }

    function rank(options: RankOptions, similarities?: Similarity[]): Ranking {
      const context = createContext(options, similarities)
      const ranked = wordings.map((wording) => rankWording(wording, vocabulary, context))
      const { overall, isExact } = ranked[0] as WordingRanking
      const usesKnowledge = hasKnowledge && !options.method
      const results = usesKnowledge && !isExact ? ranked.flatMap((ranking) => searchKnowledge(ranking, context)) : []
      const recipeName = first.whole.text.replace(/^recipes\./, '')
      const namedRecipe = usesKnowledge ? knowledge.recipes.find(({ name }) => name === recipeName) : undefined
      const { ahead, among } = placeKnowledge(results, namedRecipe)
      const operations = listOperations(ranked, context)
      const hits = [...ahead, ...operations.toSpliced(OPERATIONS_BEFORE_KNOWLEDGE, 0, ...among)].slice(0, options.limit)
      const isDoubtful = ahead.length === 0 && ranked.every((ranking) => ranking.isDoubtful)
      return {
        hits,
        listUnmatched: () => (isDoubtful ? listUnmatched(overall.step, hits, options.limit, vocabulary, context) : []),
        exact: isExact || namedRecipe !== undefined,
        weak: ahead.length === 0 && ranked.every(({ isWeak }) => isWeak),
        isDoubtful,
        isCut: first.isCut || (queries[0] ?? '').length > MAX_QUERY_LENGTH,
        unknownWords: listUnknownWords(overall.keywords, results[0]?.matches),
      }
    }

    return {
      texts,
      rank,
      explain: (options, similarities) => rankWording(first, vocabulary, createContext(options, similarities)).overall,
    }
  }
}
