import type { Scored, StepRanking } from './score.ts'
import type { Concept } from './senses.ts'
import { TUNING } from './weights.ts'

const JUDGED_HITS = 5

/** How much of the query `strengths` account for, from 0 to 1. Words that no API knows count against it. */
export function coverageOf(concepts: Concept[], strengths: number[]): number {
  let [covered, total] = [0, 0]
  concepts.forEach(({ importance, role }, i) => {
    if (role === 'value' || role === 'genericVerb') return
    covered += importance * Math.min(1, strengths[i] ?? 0)
    total += importance
  })
  return total > 0 ? covered / total : 1
}

/** How sure it is that one of the first hits is what the step asks for. */
export function confidenceOf({ concepts, hits }: StepRanking): number {
  const of = ({ strengths }: Scored): number => coverageOf(concepts, strengths)
  return Math.max(0, ...hits.slice(0, JUDGED_HITS).map(of))
}

export const isWeak = (ranking: StepRanking): boolean => confidenceOf(ranking) < TUNING.weakBelow
