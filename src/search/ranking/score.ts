import { type Admits, actionOf, candidatesOf, leadsOf, type Place } from './candidates.ts'
import type { Vocabulary } from './lexicon.ts'
import type { Step } from './query.ts'
import { type Concept, conceptsOf } from './senses.ts'
import { type Signals, signalsOf } from './signals.ts'
import { SIGNAL_WEIGHTS, TUNING } from './weights.ts'

const CANDIDATES = 100
/** The least strength of a word that stands in a path or title. */
const IN_NAME = 0.85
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
}

/** Which operations a search may give. */
export interface Filter {
  /** Cheap, and asked of many operations. */
  fits: Admits
  /** Dearer, so asked of few where it can be. */
  allows: Admits
}

/** Puts a deprecated operation just below any current one that does the same kind of thing and has the same words. */
function yieldToSuccessors(scored: Scored[]): void {
  const current = scored.filter(({ signals }) => !signals.deprecated)
  for (const old of scored.filter(({ signals }) => signals.deprecated)) {
    const succeeds = (hit: Scored): boolean =>
      hit.api === old.api &&
      actionOf(hit) === actionOf(old) &&
      hit.signals.resourceNamed > 0 &&
      old.strengths.every((strength, i) => strength < IN_NAME || (hit.strengths[i] ?? 0) >= IN_NAME)
    const best = Math.max(...current.filter(succeeds).map(({ score }) => score))
    if (best > -Infinity) old.score = Math.min(old.score, best - 1e-6)
  }
}

/** Takes the best in turn, each near-duplicate of one already taken losing a little, so that variants don't fill the answer. */
function spread(scored: Scored[], limit: number): Scored[] {
  const left = scored.sort((a, b) => b.score - a.score || a.api.id - b.api.id || a.operation - b.operation)
  const taken: Scored[] = []
  const repeats = new Map<number, number>()
  const familyOf = ({ api, operation }: Place): number => (api.index.families[operation] ?? 0) + api.id
  while (left.length > 0 && taken.length < limit) {
    let [best, bestScore] = [0, -Infinity]
    for (const [i, hit] of left.entries()) {
      if (hit.score <= bestScore) break
      const score = hit.score - TUNING.repeat * (repeats.get(familyOf(hit)) ?? 0)
      if (score > bestScore) [best, bestScore] = [i, score]
    }
    for (const hit of left.splice(best, 1)) {
      taken.push(hit)
      repeats.set(familyOf(hit), (repeats.get(familyOf(hit)) ?? 0) + 1)
    }
  }
  return taken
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
  return { step, concepts, hits: spread(scored, limit) }
}
