import type { Similarity } from '../../types.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import type { OperationFilter, OperationRef } from '../operation-ref.ts'
import { expandKeywords, type Keyword } from '../query/keywords.ts'
import type { Step } from '../query/types.ts'
import { findCandidates } from './candidates.ts'
import { type Confidence, judgeConfidence } from './confidence.ts'
import { type PreparedStep, prepareStep } from './prepare-step.ts'
import { type Scored, scoreOperation } from './score-operation.ts'
import type { SemanticWeights, Weights } from './signals.ts'
import { rescoreByMeaning } from './similarity.ts'
import { sortHits } from './sort-hits.ts'

const MIN_CANDIDATES = 60

/** The operations for one step of a query, best first. */
export interface StepRanking extends Confidence {
  step: Step
  keywords: Keyword[]
  hits: Scored[]
}

/** What is the same for every step of a search. */
export interface RankContext {
  /** Whether an operation has the method that was asked for. This is cheap to ask. */
  hasMethod: OperationFilter
  /** Whether the rules let the caller use an operation. This is slower, so it is asked of as few as possible. */
  isAllowed: OperationFilter
  limit: number
  weights: { words: Weights; semantic: SemanticWeights }
  /** By the text of each step. Empty without sentence vectors. */
  similarities: ReadonlyMap<string, Similarity>
}

export const isAccepted = (ref: OperationRef, { hasMethod, isAllowed }: RankContext): boolean =>
  hasMethod(ref) && isAllowed(ref)

/** Applies the rules after the first pass. Only if they deny most of its candidates is it repeated with them. */
function findAllowedCandidates(prepared: PreparedStep, context: RankContext): OperationRef[] {
  const size = Math.max(MIN_CANDIDATES, 2 * context.limit)
  const unchecked = findCandidates(prepared, size, context.hasMethod)
  const allowed = unchecked.filter(context.isAllowed)
  if (unchecked.length < size || allowed.length >= size / 2) return allowed
  return findCandidates(prepared, size, (ref) => isAccepted(ref, context))
}

/** Lists the shallowest operations that do the kind of thing that the step asks for, whatever their words. */
export function listByIntent(step: Step, { apis }: Vocabulary, context: RankContext): OperationRef[] {
  const queryTerms = new Map(apis.map((api) => [api, []]))
  const intent = step.intent === 'read' && step.plurality === 'many' ? 'list' : step.intent
  return findAllowedCandidates({ ...prepareStep({ ...step, intent }, [], context.weights.words), queryTerms }, context)
}

export function rankStep(parsed: Step, vocabulary: Vocabulary, context: RankContext): StepRanking {
  const keywords = expandKeywords(parsed, vocabulary)
  const isVerbKnown = keywords.some(({ role, expansions }) => role === 'verb' && expansions.length > 0)
  const step: Step = parsed.intent === 'act' && !isVerbKnown ? { ...parsed, intent: 'unknownAct' } : parsed
  const prepared = prepareStep(step, keywords, context.weights.words)
  let hits = sortHits(findAllowedCandidates(prepared, context).map((ref) => scoreOperation(ref, prepared)))
  // Vectors cannot tell a hard query from one that has no answer, so confidence goes by words alone.
  const confidence = judgeConfidence(step, keywords, hits)
  const similarity = context.similarities.get(step.text)
  if (similarity) {
    const accepts: OperationFilter = (ref) => isAccepted(ref, context)
    const rescoring = { similarity, accepts, apis: vocabulary.apis, weights: context.weights.semantic }
    hits = sortHits(rescoreByMeaning(hits, prepared, { ...rescoring, confidence }))
  }
  return { step, keywords, hits: hits.slice(0, context.limit), ...confidence }
}
