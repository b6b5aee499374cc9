import type { Keyword } from '../query/keywords.ts'
import type { Step } from '../query/parse.ts'
import { CONFIDENCE } from '../settings.ts'
import { isWriting } from '../text/verbs.ts'
import { getAction } from './candidates.ts'
import type { Scored } from './score-operation.ts'

const JUDGED_HITS = 3

const isMeaningful = ({ role }: Keyword): boolean => role !== 'value' && role !== 'genericVerb'

/** How much of the query `strengths` account for, from 0 to 1. Words that no API knows count against it. */
export function measureCoverage(keywords: Keyword[], strengths: number[]): number {
  const counts = keywords.some(isMeaningful) ? isMeaningful : () => true
  let [covered, total] = [0, 0]
  keywords.forEach((keyword, i) => {
    if (!counts(keyword)) return
    const weight = keyword.importance * (keyword.role === 'verb' ? CONFIDENCE.verb : 1)
    covered += weight * Math.min(1, strengths[i] ?? 0)
    total += weight
  })
  return total > 0 ? covered / total : 0
}

/** The share of the words that no path or title has as they were typed. A synonym is easily found by chance. */
function measureUnknownShare(words: Keyword[]): number {
  let [unknownWords, total] = [0, 0]
  for (const { expansions, importance } of words) {
    if (!expansions.some(({ term, weight }) => term.inNames && weight > CONFIDENCE.ownWord)) unknownWords += importance
    total += importance
  }
  return total > 0 ? unknownWords / total : 0
}

export interface Confidence {
  /** The largest share of the query that one of the first hits accounts for. */
  coverage: number
  /** None of the first hits is likely to be what the step asks for. */
  isWeak: boolean
}

export function judgeConfidence(step: Step, keywords: Keyword[], hits: Scored[]): Confidence {
  const coverage = Math.max(
    0,
    ...hits.slice(0, JUDGED_HITS).map(({ strengths }) => measureCoverage(keywords, strengths)),
  )
  // This is "delete a customer", where customers can only be read.
  const isPlainWrite = isWriting(step.intent) && keywords.some(({ role }) => role === 'genericVerb')
  if (!hits[0] || (isPlainWrite && !hits.map(getAction).some(isWriting))) return { coverage, isWeak: true }
  const confidence =
    coverage + hits[0].score - CONFIDENCE.unknownWords * measureUnknownShare(keywords.filter(isMeaningful))
  return { coverage, isWeak: coverage < CONFIDENCE.covered && confidence < CONFIDENCE.weakBelow }
}
