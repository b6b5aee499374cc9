import type { Similarity } from '../../types.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import { expandKeywords, type Keyword } from '../query/keywords.ts'
import type { Step } from '../query/parse.ts'
import { TUNING } from '../settings.ts'
import { hashName } from '../text/words.ts'
import { findCandidates, type OperationFilter, type OperationRef, type PreparedStep } from './candidates.ts'
import { type Confidence, judgeConfidence } from './confidence.ts'
import { deduplicate, demoteDeprecated, diversify } from './diversify.ts'
import { groupTermsByApi } from './query-terms.ts'
import { type Scored, scoreOperation } from './score-operation.ts'
import { computeScore, type Weights } from './signals.ts'
import { addSimilarity, findNearest } from './similarity.ts'

const MIN_CANDIDATES = 60
const JUDGED_HITS = 5

/** The operations for one step of a query, best first. */
export interface StepRanking extends Confidence {
  step: Step
  keywords: Keyword[]
  hits: Scored[]
  /** The highest cosine between the step and one of its first hits, or 0 without sentence vectors. */
  bestSimilarity: number
}

/** What is the same for every step of a search. */
export interface RankContext {
  /** Whether an operation has the method that was asked for. It is cheap, and is asked of many operations. */
  hasMethod: OperationFilter
  /** Whether the rules allow an operation. It is slower, so it is asked of as few as possible. */
  isAllowed: OperationFilter
  limit: number
  weights: { words: Weights; semantic: Weights }
  /** By the text of each step. Empty without sentence vectors. */
  similarities: ReadonlyMap<string, Similarity>
}

function prepareStep(step: Step, keywords: Keyword[], weights: Weights): PreparedStep {
  const known = keywords.map(({ importance, expansions }) => (expansions.length > 0 ? importance : 0))
  const scale = (known.reduce((sum, importance) => sum + importance, 0) || 1) ** -TUNING.lengthPower
  const shares = known.map((importance) => importance * scale)
  const hasSpecificVerb = keywords.some(({ role }) => role === 'verb')
  const nameHash = hashName(step.words.map(({ text }) => text).join(''))
  return { step, shares, queryTerms: groupTermsByApi(step, keywords, shares), hasSpecificVerb, nameHash, weights }
}

function findAllowedCandidates(prepared: PreparedStep, { hasMethod, isAllowed, limit }: RankContext): OperationRef[] {
  const size = Math.max(MIN_CANDIDATES, 2 * limit)
  const unchecked = findCandidates(prepared, size, hasMethod)
  const allowed = unchecked.filter(({ api, operation }) => isAllowed(api, operation))
  if (unchecked.length < size || allowed.length >= size / 2) return allowed
  return findCandidates(prepared, size, (api, operation) => hasMethod(api, operation) && isAllowed(api, operation))
}

export function listLikelyOperations(step: Step, { apis }: Vocabulary, context: RankContext): OperationRef[] {
  const queryTerms = new Map(apis.map((api) => [api, { all: [], byTerm: new Map() }]))
  const prepared = { ...prepareStep(step, [], context.weights.words), queryTerms }
  return findAllowedCandidates(prepared, context)
}

export function rankStep(step: Step, vocabulary: Vocabulary, context: RankContext): StepRanking {
  const { weights, hasMethod, isAllowed, limit } = context
  const keywords = expandKeywords(step, vocabulary)
  const prepared = prepareStep(step, keywords, weights.words)
  let scored = findAllowedCandidates(prepared, context).map((ref) => scoreOperation(ref, prepared))
  // Vectors cannot tell a hard query from one that has no answer, so confidence goes by words alone.
  const confidence = judgeConfidence(step, keywords, diversify(scored, JUDGED_HITS))

  const similarity = context.similarities.get(step.text)
  if (similarity) {
    const accepts = ({ api, operation }: OperationRef): boolean =>
      hasMethod(api, operation) && isAllowed(api, operation)
    const further = deduplicate([...scored, ...findNearest(similarity, vocabulary.apis, accepts)]).slice(scored.length)
    scored = [...scored, ...further.map((ref) => scoreOperation(ref, prepared))]
    if (addSimilarity(scored, similarity, vocabulary.apis, confidence.coverage))
      for (const hit of scored) hit.score = computeScore(hit.signals, step.intent, hit.action, weights.semantic)
  }
  demoteDeprecated(scored)
  const hits = diversify(scored, limit)
  const cosines = hits
    .slice(0, JUDGED_HITS)
    .map(({ api, operation }) => similarity?.toOperation(api.api, operation) ?? 0)
  return {
    step,
    keywords,
    hits,
    bestSimilarity: Math.max(0, ...cosines),
    ...confidence,
  }
}
