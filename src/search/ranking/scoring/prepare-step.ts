import type { IndexedApi } from '../indexing/vocabulary.ts'
import type { Keyword } from '../query/keywords.ts'
import type { Role, Step } from '../query/types.ts'
import { TUNING } from '../settings.ts'
import { hashName } from '../text/words.ts'
import type { Weights } from './signals.ts'

/** One expansion of a keyword, with the id that the term has in one API's index. */
export interface QueryTerm {
  /** The keyword's position in the step. */
  keyword: number
  termId: number
  /** How likely it is that the keyword means this term. */
  weight: number
  /** The keyword's share of the score. */
  share: number
  role: Role
  isObject: boolean
}

/** A step in the form that both passes of scoring need. */
export interface PreparedStep {
  step: Step
  keywords: Keyword[]
  /** In the order of the keywords. An API that has none of the terms is left out. */
  queryTerms: Map<IndexedApi, QueryTerm[]>
  /** The hash of the step's words run together, to compare with operationIds. */
  nameHash: number
  weights: Weights
}

export function prepareStep(step: Step, keywords: Keyword[], weights: Weights): PreparedStep {
  const total = keywords.reduce((sum, { importance, expansions }) => sum + (expansions.length > 0 ? importance : 0), 0)
  const scale = (total || 1) ** -TUNING.lengthPower
  const queryTerms = new Map<IndexedApi, QueryTerm[]>()
  keywords.forEach(({ expansions, role, isObject, importance }, keyword) => {
    for (const { term, weight } of expansions) {
      for (const { api, id } of term.occurrences) {
        if (!queryTerms.has(api)) queryTerms.set(api, [])
        queryTerms.get(api)?.push({ keyword, termId: id, weight, share: importance * scale, role, isObject })
      }
    }
  })
  return { step, keywords, queryTerms, nameHash: hashName(step.words.map(({ text }) => text).join('')), weights }
}
