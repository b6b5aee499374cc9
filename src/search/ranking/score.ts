import type { Similarity } from '../types.ts'
import { type Admits, candidatesOf, type Place, type Sweep } from './candidates.ts'
import { type Confidence, judgeConfidence } from './confidence.ts'
import { leadsOf } from './leads.ts'
import type { Vocabulary } from './lexicon.ts'
import type { Step } from './query.ts'
import { spread, unique, yieldToSuccessors } from './reorder.ts'
import { type Concept, conceptsOf } from './senses.ts'
import { TUNING } from './settings.ts'
import { computeScore, type Weights } from './signal-names.ts'
import { type Scored, scoreOf } from './signals.ts'
import { addSimilarity, findNearest } from './similarity.ts'
import { hashOfName } from './words.ts'

const MIN_CANDIDATES = 60
const JUDGED_HITS = 5

/** The operations for one step of a query, best first. */
export interface StepRanking extends Confidence {
  step: Step
  concepts: Concept[]
  hits: Scored[]
  /** The highest cosine between the step and one of its first hits, or 0 without sentence vectors. */
  bestSimilarity: number
}

/** What is the same for every step of a search. */
export interface RankContext {
  /** Whether an operation has the method that was asked for. It is cheap, and is asked of many operations. */
  fits: Admits
  /** Whether the rules allow an operation. It is slower, so it is asked of as few as possible. */
  allows: Admits
  limit: number
  weights: { words: Weights; semantic: Weights }
  /** By the text of each step. Empty without sentence vectors. */
  similarities: ReadonlyMap<string, Similarity>
}

function prepareSweep(step: Step, concepts: Concept[], weights: Weights): Sweep {
  const known = concepts.map(({ importance, senses }) => (senses.length > 0 ? importance : 0))
  const scale = (known.reduce((sum, importance) => sum + importance, 0) || 1) ** -TUNING.lengthPower
  const shares = known.map((importance) => importance * scale)
  const hasOwnVerb = concepts.some(({ role }) => role === 'verb')
  const spelled = hashOfName(step.words.map(({ text }) => text).join(''))
  return { step, shares, leads: leadsOf(step, concepts, shares), hasOwnVerb, spelled, weights }
}

function findAllowedCandidates(sweep: Sweep, { fits, allows, limit }: RankContext): Place[] {
  const size = Math.max(MIN_CANDIDATES, 2 * limit)
  const unchecked = candidatesOf(sweep, size, fits)
  const allowed = unchecked.filter(({ api, operation }) => allows(api, operation))
  if (unchecked.length < size || allowed.length >= size / 2) return allowed
  return candidatesOf(sweep, size, (api, operation) => fits(api, operation) && allows(api, operation))
}

export function listLikelyOperations(step: Step, { apis }: Vocabulary, context: RankContext): Place[] {
  const leads = new Map(apis.map((api) => [api, { all: [], byTerm: new Map() }]))
  const sweep = { ...prepareSweep(step, [], context.weights.words), leads }
  return findAllowedCandidates(sweep, context)
}

export function rankStep(step: Step, vocabulary: Vocabulary, context: RankContext): StepRanking {
  const { weights, fits, allows, limit } = context
  const concepts = conceptsOf(step, vocabulary)
  const sweep = prepareSweep(step, concepts, weights.words)
  let scored = findAllowedCandidates(sweep, context).map((place) => scoreOf(place, sweep))
  // Vectors cannot tell a hard query from one that has no answer, so confidence goes by words alone.
  const confidence = judgeConfidence(step, concepts, spread(scored, JUDGED_HITS))

  const similarity = context.similarities.get(step.text)
  if (similarity) {
    const admits = ({ api, operation }: Place): boolean => fits(api, operation) && allows(api, operation)
    const further = unique([...scored, ...findNearest(similarity, vocabulary.apis, admits)]).slice(scored.length)
    scored = [...scored, ...further.map((place) => scoreOf(place, sweep))]
    if (addSimilarity(scored, similarity, vocabulary.apis, confidence.coverage))
      for (const hit of scored) hit.score = computeScore(hit.signals, step.intent, hit.action, weights.semantic)
  }
  yieldToSuccessors(scored)
  const hits = spread(scored, limit)
  const cosines = hits
    .slice(0, JUDGED_HITS)
    .map(({ api, operation }) => similarity?.toOperation(api.api, operation) ?? 0)
  return {
    step,
    concepts,
    hits,
    bestSimilarity: Math.max(0, ...cosines),
    ...confidence,
  }
}
