import { type Admits, candidatesOf } from './candidates.ts'
import { leadsOf } from './leads.ts'
import type { Vocabulary } from './lexicon.ts'
import type { Step } from './query.ts'
import { complementOf, spread, yieldToSuccessors } from './reorder.ts'
import { type Concept, conceptsOf } from './senses.ts'
import { type Scored, scoreOf } from './signals.ts'
import { TUNING } from './weights.ts'
import { hashOfName } from './words.ts'

const FEWEST_CANDIDATES = 50

/** The operations for one step of a query, best first. */
export interface StepRanking {
  step: Step
  concepts: Concept[]
  hits: Scored[]
  /** The read that best accounts for what the first hit does not: "follow the artist *now playing*". */
  complement: Scored | undefined
}

/** Which operations a search may give. */
export interface Filter {
  /** Cheap, and asked of many operations. */
  fits: Admits
  /** Dearer, so asked of few where it can be. */
  allows: Admits
}

export function rankStep(step: Step, vocabulary: Vocabulary, filter: Filter, limit: number): StepRanking {
  const concepts = conceptsOf(step, vocabulary)
  const known = concepts.map(({ importance, senses }) => (senses.length > 0 ? importance : 0))
  const total = known.reduce((sum, importance) => sum + importance, 0)
  const scale = total ** -TUNING.lengthPower
  const shares = known.map((importance) => importance * scale)
  const hasOwnVerb = concepts.some(({ role }) => role === 'verb')
  const spelled = hashOfName(step.words.map(({ text }) => text).join(''))
  const sweep = { step, shares, leads: leadsOf(step, concepts, shares), hasOwnVerb, spelled }

  const size = Math.max(FEWEST_CANDIDATES, 2 * limit)
  const unchecked = candidatesOf(sweep, size, filter.fits)
  let candidates = unchecked.filter(({ api, operation }) => filter.allows(api, operation))
  if (unchecked.length === size && candidates.length < size / 2)
    candidates = candidatesOf(
      sweep,
      size,
      (api, operation) => filter.fits(api, operation) && filter.allows(api, operation),
    )
  const scored = candidates.map((place) => scoreOf(place, sweep))
  yieldToSuccessors(scored)
  const hits = spread(scored, limit)
  return { step, concepts, hits, complement: hits[0] && complementOf(hits[0], scored, shares) }
}
