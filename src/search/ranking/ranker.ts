import type { Knowledge } from '../../knowledge/types.ts'
import type { Ranker, SearchedApi } from '../types.ts'
import { apiNamer } from './api-names.ts'
import { placeKnowledge } from './knowledge-fit.ts'
import { type EntryMatch, knowledgeSearch } from './knowledge-index.ts'
import { Lexicon, Vocabulary } from './lexicon.ts'
import { memo, once } from './memo.ts'
import { rankOperations } from './operations.ts'
import type { Concept } from './senses.ts'
import { tokensOf } from './tokens.ts'

const QUERY_CHARACTERS = 1000
const KEPT_VOCABULARIES = 64
const OPERATIONS_BEFORE_KNOWLEDGE = 2

function unknownWordsOf(concepts: Concept[], matches: EntryMatch[]): string[] {
  const isUnknown = ({ senses, role }: Concept, i: number): boolean =>
    senses.length === 0 && role !== 'value' && role !== 'genericVerb' && !matches.some(({ strengths }) => strengths[i])
  return concepts.filter(isUnknown).map(({ text }) => text)
}

/** Ranks the operations of `apis` together with a team's recipes and guides. Nothing is read until the first query. */
export function createRanker(apis: SearchedApi[], knowledge: Knowledge): Ranker {
  const lexicon = new Lexicon()
  const apisCalled = (name: string | undefined): SearchedApi[] => apis.filter((api) => api.name === (name ?? api.name))
  const vocabularyOf = memo((name: string | undefined) => new Vocabulary(lexicon, apisCalled(name)), KEPT_VOCABULARIES)
  const namer = once(() => apiNamer(apis))
  const knowledgeIndex = once(() => knowledgeSearch(knowledge))
  const hasKnowledge = knowledge.recipes.length + knowledge.guides.length > 0

  return {
    rank(text, options) {
      const query = text.slice(0, QUERY_CHARACTERS).trim()
      const vocabulary = vocabularyOf(options.api)
      const tokens = namer()(tokensOf(query), vocabulary)
      const { hits, overall, isLookup, exact, weak } = rankOperations(query, tokens, vocabulary, options)
      if (!hasKnowledge || options.method)
        return { hits, exact, weak, unknownWords: unknownWordsOf(overall.concepts, []) }

      const recipe = knowledge.recipes.find(({ name }) => query === name || query === `recipes.${name}`)
      const matches = isLookup ? [] : knowledgeIndex()(overall.concepts)
      const others = matches.filter(({ entry: { hit } }) => hit.kind === 'guide' || hit.recipe !== recipe)
      const { ahead, among } = placeKnowledge(others, overall)
      if (recipe) ahead.unshift({ kind: 'recipe', recipe })
      return {
        hits: [...ahead, ...hits.toSpliced(OPERATIONS_BEFORE_KNOWLEDGE, 0, ...among)].slice(0, options.limit),
        exact: exact || recipe !== undefined,
        weak: weak && ahead.length === 0,
        unknownWords: unknownWordsOf(overall.concepts, matches),
      }
    },
  }
}
