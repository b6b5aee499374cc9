import type { Keyword } from '../query/keywords.ts'
import type { Step } from '../query/types.ts'
import { CONFIDENCE } from '../settings.ts'
import { isWriting } from '../text/verbs.ts'
import type { Scored } from './score-operation.ts'

const HITS_FOR_COVERAGE = 3
const HITS_FOR_ACTION = 5

export interface Confidence {
  /** The largest share of the step that one of the first hits accounts for. */
  coverage: number
  /** None of the first hits is likely to be what the step asks for. */
  isWeak: boolean
  /** The first hits may well be wrong. This is true more often than `isWeak`. */
  isDoubtful: boolean
}

const isMeaningful = ({ role }: Keyword): boolean => role !== 'value' && role !== 'genericVerb'

/** Returns the share of the query, from 0 to 1, that `strengths` account for. Words that no API knows count against it. */
export function measureCoverage(keywords: Keyword[], strengths: number[]): number {
  const isCounted = keywords.some(isMeaningful) ? isMeaningful : () => true
  let [covered, total] = [0, 0]
  keywords.forEach((keyword, i) => {
    if (!isCounted(keyword)) return
    const weight = keyword.importance * (keyword.role === 'verb' ? CONFIDENCE.verb : 1)
    covered += weight * Math.min(1, strengths[i] ?? 0)
    total += weight
  })
  return total > 0 ? covered / total : 0
}

/** Returns the share of the words that no path or title has. Synonyms don't count, since one often matches by chance. */
function measureUnknownShare(keywords: Keyword[]): number {
  let [unknown, total] = [0, 0]
  for (const { expansions, importance } of keywords.filter(isMeaningful)) {
    if (!expansions.some(({ term, weight }) => term.inNames && weight > CONFIDENCE.sameWord)) unknown += importance
    total += importance
  }
  return total > 0 ? unknown / total : 0
}

export function judgeConfidence({ intent }: Step, keywords: Keyword[], hits: Scored[]): Confidence {
  const coverages = hits.slice(0, HITS_FOR_COVERAGE).map(({ strengths }) => measureCoverage(keywords, strengths))
  const coverage = Math.max(0, ...coverages)
  // For example, "delete a customer" on an API where customers can only be read.
  const lacksWrite =
    isWriting(intent) &&
    keywords.some(({ role }) => role === 'genericVerb') &&
    !hits.slice(0, HITS_FOR_ACTION).some(({ action }) => isWriting(action))
  if (!hits[0] || lacksWrite) return { coverage, isWeak: true, isDoubtful: true }
  const confidence = coverage + hits[0].score - CONFIDENCE.unknownWords * measureUnknownShare(keywords)
  const isBelow = (threshold: number): boolean => coverage < CONFIDENCE.covered && confidence < threshold
  return { coverage, isWeak: isBelow(CONFIDENCE.weakBelow), isDoubtful: isBelow(CONFIDENCE.doubtfulBelow) }
}
