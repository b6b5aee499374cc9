import type { Similarity } from '../../types.ts'
import type { IndexedApi } from '../indexing/vocabulary.ts'
import { deduplicate, type OperationFilter, type OperationRef } from '../operation-ref.ts'
import type { Confidence } from './confidence.ts'
import type { PreparedStep } from './prepare-step.ts'
import { type Scored, scoreOperation } from './score-operation.ts'
import { computeScore, type SemanticWeights } from './signals.ts'

const NEAREST = 30
/** In an API of very few operations the cosines hardly vary, and dividing by their deviation would exaggerate noise. */
const MIN_DEVIATION = 0.05
const KEPT_LEAD = 0.01

interface Rescoring {
  similarity: Similarity
  apis: IndexedApi[]
  accepts: OperationFilter
  /** How well words alone answered the step. */
  confidence: Confidence
  weights: SemanticWeights
}

/** Lists the operations that are nearest in meaning, whether or not they share a word with the query. */
function findNearest({ similarity, apis, accepts }: Rescoring): OperationRef[] {
  return apis
    .flatMap((api) => similarity.findNearest(api.source, NEAREST).map((operation) => ({ api, operation })))
    .map((ref) => ({ ...ref, cosine: similarity.toOperation(ref.api.source, ref.operation) ?? 0 }))
    .sort((a, b) => b.cosine - a.cosine)
    .slice(0, 2 * NEAREST)
    .filter(accepts)
}

/** Averages over the APIs by their size, so that one scale serves them all. Undefined if none has vectors yet. */
function poolDistributions({ similarity, apis }: Rescoring): { mean: number; deviation: number } | undefined {
  let [size, mean, deviation] = [0, 0, 0]
  for (const api of apis) {
    const own = similarity.getDistribution(api.source)
    if (!own) continue
    size += api.size
    mean += own.mean * api.size
    deviation += own.deviation * api.size
  }
  return size > 0 ? { mean: mean / size, deviation: Math.max(deviation / size, MIN_DEVIATION) } : undefined
}

/** Adds the nearest operations to those that words found, and scores them all again with the similarity signals. */
export function rescoreByMeaning(byWords: Scored[], prepared: PreparedStep, rescoring: Rescoring): Scored[] {
  const distribution = poolDistributions(rescoring)
  if (!distribution) return byWords
  const { mean, deviation } = distribution
  const added = deduplicate([...byWords, ...findNearest(rescoring)]).slice(byWords.length)
  const candidates = [...byWords, ...added.map((ref) => scoreOperation(ref, prepared))].map((hit) => ({
    hit,
    resource: `${hit.api.id} ${hit.api.index.lastLiterals[hit.operation]}`,
    similarity: ((rescoring.similarity.toOperation(hit.api.source, hit.operation) ?? mean) - mean) / deviation,
  }))
  const bestByResource = new Map<string, number>()
  for (const { resource, similarity } of candidates)
    bestByResource.set(resource, Math.max(similarity, bestByResource.get(resource) ?? similarity))
  const rescored = candidates.map(({ hit, resource, similarity }) => {
    const similarityIfCovered = similarity * rescoring.confidence.coverage
    const resourceSimilarity = bestByResource.get(resource) ?? 0
    const signals = { ...hit.signals, similarity, similarityIfCovered, resourceSimilarity }
    return { ...hit, signals, score: computeScore(signals, prepared.step.intent, hit.action, rescoring.weights) }
  })
  // A sure match by words stays first, because vectors tend to prefer a more specific operation on the same subject.
  const [bestByWords] = rescored
  if (bestByWords && !rescoring.confidence.isDoubtful)
    bestByWords.score = Math.max(bestByWords.score, ...rescored.slice(1).map(({ score }) => score + KEPT_LEAD))
  return rescored
}
