import { type Admits, candidatesOf, leadsOf, type Place } from './candidates.ts'
import type { Vocabulary } from './lexicon.ts'
import type { Step } from './query.ts'
import { complementOf, spread, yieldToSuccessors } from './reorder.ts'
import { type Concept, conceptsOf } from './senses.ts'
import { type Signals, signalsOf } from './signals.ts'
import { SIGNAL_WEIGHTS, TUNING } from './weights.ts'

const CANDIDATES = 100
const SIGNALS = Object.keys(SIGNAL_WEIGHTS) as (keyof Signals)[]

export interface Scored extends Place {
  score: number
  signals: Signals
  /** By concept: how strongly the operation has it. */
  strengths: number[]
}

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
  const sweep = { step, shares: known.map((importance) => importance * scale), leads: leadsOf(concepts) }

  const unchecked = candidatesOf(sweep, CANDIDATES, filter.fits)
  let candidates = unchecked.filter(({ api, operation }) => filter.allows(api, operation))
  if (unchecked.length === CANDIDATES && candidates.length < CANDIDATES / 2) {
    candidates = candidatesOf(
      sweep,
      CANDIDATES,
      (api, operation) => filter.fits(api, operation) && filter.allows(api, operation),
    )
  }
  const scored = candidates.map((place): Scored => {
    const { signals, strengths } = signalsOf(place, concepts, sweep)
    let score = 0
    for (const name of SIGNALS) score += SIGNAL_WEIGHTS[name] * signals[name]
    return { api: place.api, operation: place.operation, score, signals, strengths }
  })
  yieldToSuccessors(scored)
  const hits = spread(scored, limit)
  return { step, concepts, hits, complement: hits[0] && complementOf(hits[0], scored, sweep.shares) }
}
