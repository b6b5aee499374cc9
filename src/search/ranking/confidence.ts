import { actionOf } from './candidates.ts'
import type { Step } from './query.ts'
import type { Concept } from './senses.ts'
import { CONFIDENCE } from './settings.ts'
import type { Scored } from './signals.ts'
import { isWriting } from './verbs.ts'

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

/** The share of the words that no path or title has as they were typed. A synonym is easily found by chance. */
function foreignShareOf(words: Concept[]): number {
  let [foreign, total] = [0, 0]
  for (const { senses, importance } of words) {
    if (!senses.some(({ term, weight }) => term.inNames && weight > CONFIDENCE.ownWord)) foreign += importance
    total += importance
  }
  return total > 0 ? foreign / total : 0
}

export interface Confidence {
  /** The largest share of the query that one of the first hits accounts for. */
  coverage: number
  /** None of the first hits is likely to be what the step asks for. */
  isWeak: boolean
}

export function judgeConfidence(step: Step, concepts: Concept[], hits: Scored[]): Confidence {
  const coverage = Math.max(0, ...hits.slice(0, JUDGED_HITS).map(({ strengths }) => coverageOf(concepts, strengths)))
  // This is "delete a customer", where customers can only be read.
  const isPlainWrite = isWriting(step.intent) && concepts.some(({ role }) => role === 'genericVerb')
  if (!hits[0] || (isPlainWrite && !hits.map(actionOf).some(isWriting))) return { coverage, isWeak: true }
  const confidence = coverage + hits[0].score - CONFIDENCE.foreign * foreignShareOf(concepts.filter(saysWhat))
  return { coverage, isWeak: coverage < CONFIDENCE.covered && confidence < CONFIDENCE.weakBelow }
}
