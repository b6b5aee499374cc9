import { actionOf } from './candidates.ts'
import type { StepRanking } from './score.ts'
import type { Concept } from './senses.ts'
import { isWriting } from './verbs.ts'
import { CONFIDENCE } from './weights.ts'

const JUDGED_HITS = 3

const saysWhat = ({ role }: Concept): boolean => role !== 'value' && role !== 'genericVerb'

/** How much of the query `strengths` account for, from 0 to 1. Words that no API knows count against it. */
export function coverageOf(concepts: Concept[], strengths: number[]): number {
  const counts = concepts.some(saysWhat) ? saysWhat : () => true
  let [covered, total] = [0, 0]
  concepts.forEach((concept, i) => {
    if (!counts(concept)) return
    const weight = concept.importance * (concept.role === 'verb' ? CONFIDENCE.verb : 1)
    covered += weight * Math.min(1, strengths[i] ?? 0)
    total += weight
  })
  return total > 0 ? covered / total : 0
}

export const bestCoverageOf = ({ concepts, hits }: StepRanking): number =>
  Math.max(0, ...hits.slice(0, JUDGED_HITS).map(({ strengths }) => coverageOf(concepts, strengths)))

/** "delete a customer", where customers can only be read. */
function cannotBeDone({ step, concepts, hits }: StepRanking): boolean {
  const isPlainWrite = isWriting(step.intent) && concepts.some(({ role }) => role === 'genericVerb')
  return isPlainWrite && !hits.map(actionOf).some(isWriting)
}

/** The share of the words that no path or title has as they were typed. A synonym is easily found by chance. */
function foreignShareOf(words: Concept[]): number {
  let [foreign, total] = [0, 0]
  for (const { senses, importance } of words) {
    if (!senses.some(({ term, weight }) => term.inNames && weight > CONFIDENCE.ownWord)) foreign += importance
    total += importance
  }
  return total > 0 ? foreign / total : 0
}

/** Whether none of the first hits is likely to be what the step asks for. */
export function isWeak(ranking: StepRanking): boolean {
  const [best] = ranking.hits
  if (!best || cannotBeDone(ranking)) return true
  const coverage = bestCoverageOf(ranking)
  const confidence = coverage + best.score - CONFIDENCE.foreign * foreignShareOf(ranking.concepts.filter(saysWhat))
  return coverage < CONFIDENCE.covered && confidence < CONFIDENCE.weakBelow
}
