import type { IndexedApi } from './lexicon.ts'
import type { Step } from './query.ts'
import type { Role } from './query-word.ts'
import type { Concept } from './senses.ts'
import { TUNING } from './settings.ts'

/** A sense of one concept, as one API has it. */
export interface Lead {
  concept: number
  termId: number
  weight: number
  /** Its weight where it names a path or title, which a value seldom does. */
  naming: number
  /** The concept's share of the query. */
  share: number
  role: Role
  isObject: boolean
  mayBeVerb: boolean
}

/** The leads of one API. */
export interface Leads {
  /** In the order of the concepts. */
  all: Lead[]
  /** The first lead of each term. */
  byTerm: Map<number, Lead>
}

export function leadsOf(step: Step, concepts: Concept[], shares: number[]): Map<IndexedApi, Leads> {
  const byApi = new Map<IndexedApi, Leads>()
  concepts.forEach(({ senses, role, isObject }, concept) => {
    const mayBeVerb = role === 'verb' || role === 'genericVerb' || (concept === 0 && step.intent === 'none')
    const share = shares[concept] ?? 0
    for (const { term, weight } of senses) {
      const naming = role === 'value' ? weight * TUNING.valueInName : weight
      for (const { api, id } of term.places) {
        const lead = { concept, termId: id, weight, naming, share, role, isObject, mayBeVerb }
        const leads: Leads = byApi.get(api) ?? { all: [], byTerm: new Map() }
        if (leads.all.push(lead) === 1) byApi.set(api, leads)
        if (!leads.byTerm.has(id)) leads.byTerm.set(id, lead)
      }
    }
  })
  return byApi
}
