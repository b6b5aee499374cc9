import type { Similarity } from '../../types.ts'
import type { IndexedApi } from '../indexing/vocabulary.ts'
import type { OperationRef } from './candidates.ts'
import type { Scored } from './score-operation.ts'

const NEAREST = 30
/** In an API of very few operations the cosines hardly vary, which would blow up their differences. */
const MIN_DEVIATION = 0.05

/** Lists the operations that are nearest in meaning over all of `apis`, whether or not they share a word with the query. */
export function findNearest(
  similarity: Similarity,
  apis: IndexedApi[],
  accepts: (ref: OperationRef) => boolean,
): OperationRef[] {
  return apis
    .flatMap((api) => similarity.findNearest(api.api, NEAREST).map((operation) => ({ api, operation })))
    .map((ref) => ({ ref, cosine: similarity.toOperation(ref.api.api, ref.operation) ?? 0 }))
    .sort((a, b) => b.cosine - a.cosine)
    .flatMap(({ ref }, at) => (at < 2 * NEAREST && accepts(ref) ? [ref] : []))
}

/** Averages over the APIs by their size, so that one scale serves them all. Undefined if none has vectors yet. */
function poolDistributions(
  similarity: Similarity,
  apis: IndexedApi[],
): { mean: number; deviation: number } | undefined {
  let [size, mean, deviation] = [0, 0, 0]
  for (const api of apis) {
    const own = similarity.getDistribution(api.api)
    if (!own) continue
    size += api.size
    mean += own.mean * api.size
    deviation += own.deviation * api.size
  }
  return size > 0 ? { mean: mean / size, deviation: Math.max(deviation / size, MIN_DEVIATION) } : undefined
}

/** Fills in the signals that come from sentence vectors. Returns false if there are no vectors yet. */
export function addSimilarity(
  candidates: Scored[],
  similarity: Similarity,
  apis: IndexedApi[],
  coverage: number,
): boolean {
  const distribution = poolDistributions(similarity, apis)
  if (!distribution) return false
  const { mean, deviation } = distribution
  const toResource = ({ api, operation }: OperationRef): string => `${api.id} ${api.index.lastLiterals[operation]}`
  const bestByResource = new Map<string, number>()
  for (const candidate of candidates) {
    const score = ((similarity.toOperation(candidate.api.api, candidate.operation) ?? mean) - mean) / deviation
    Object.assign(candidate.signals, { similarity: score, similarityIfCovered: score * coverage })
    bestByResource.set(toResource(candidate), Math.max(score, bestByResource.get(toResource(candidate)) ?? score))
  }
  for (const candidate of candidates)
    candidate.signals.resourceSimilarity = bestByResource.get(toResource(candidate)) ?? 0
  return true
}
