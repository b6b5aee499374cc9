import type { IndexedApi } from '../indexing/vocabulary.ts'
import type { Keyword } from '../query/keywords.ts'
import type { Step } from '../query/parse.ts'
import type { Role } from '../query/word.ts'
import { TUNING } from '../settings.ts'

/** A sense of one concept, as one API has it. */
export interface QueryTerm {
  keyword: number
  termId: number
  weight: number
  /** Its weight where it names a path or title, which a value seldom does. */
  nameWeight: number
  /** The concept's share of the query. */
  share: number
  role: Role
  isObject: boolean
  mayBeVerb: boolean
}

/** The leads of one API. */
export interface QueryTerms {
  /** In the order of the concepts. */
  all: QueryTerm[]
  /** The first lead of each term. */
  byTerm: Map<number, QueryTerm>
}

export function groupTermsByApi(step: Step, keywords: Keyword[], shares: number[]): Map<IndexedApi, QueryTerms> {
  const byApi = new Map<IndexedApi, QueryTerms>()
  keywords.forEach(({ expansions, role, isObject }, keyword) => {
    const mayBeVerb = role === 'verb' || role === 'genericVerb' || (keyword === 0 && step.intent === 'none')
    const share = shares[keyword] ?? 0
    for (const { term, weight } of expansions) {
      const nameWeight = role === 'value' ? weight * TUNING.valueInName : weight
      for (const { api, id } of term.occurrences) {
        const queryTerm = { keyword, termId: id, weight, nameWeight, share, role, isObject, mayBeVerb }
        const queryTerms: QueryTerms = byApi.get(api) ?? { all: [], byTerm: new Map() }
        if (queryTerms.all.push(queryTerm) === 1) byApi.set(api, queryTerms)
        if (!queryTerms.byTerm.has(id)) queryTerms.byTerm.set(id, queryTerm)
      }
    }
  })
  return byApi
}
