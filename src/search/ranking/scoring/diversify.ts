import { TRAIT } from '../indexing/format.ts'
import { TUNING } from '../settings.ts'
import { getAction, type OperationRef } from './candidates.ts'
import type { Scored } from './score-operation.ts'

/** The least strength of a word that stands in a path or title. */
const MIN_NAME_STRENGTH = 0.85
const EPSILON = 1e-6

/** The hits that an agent reads most closely. They are the most varied, and nothing is put among them. */
export const LEADING_HITS = 5

export const toKey = ({ api, operation }: OperationRef): string => `${api.id} ${operation}`

export function deduplicate(refs: OperationRef[]): OperationRef[] {
  const seen = new Set<string>()
  return refs.filter((ref) => seen.size < seen.add(toKey(ref)).size)
}

const isDeprecated = ({ api, operation }: Scored): boolean =>
  ((api.index.traits[operation] ?? 0) & TRAIT.deprecated) !== 0

/** Puts a deprecated operation just below the best current one that does the same kind of thing and has the same words. */
export function demoteDeprecated(scored: Scored[]): void {
  for (const old of scored.filter(isDeprecated)) {
    const isSuccessor = (hit: Scored): boolean =>
      hit.api === old.api &&
      getAction(hit) === getAction(old) &&
      hit.signals.resourceMatched > 0 &&
      !isDeprecated(hit) &&
      old.strengths.every((strength, i) => strength < MIN_NAME_STRENGTH || (hit.strengths[i] ?? 0) >= MIN_NAME_STRENGTH)
    const best = Math.max(...scored.filter(isSuccessor).map(({ score }) => score))
    if (best > -Infinity) old.score = Math.min(old.score, best - EPSILON)
  }
}

function countSimilarHits(hit: Scored, taken: Scored[]): number {
  const { duplicateGroups, lastLiterals } = hit.api.index
  let count = 0
  for (const { api, operation } of taken) {
    if (api !== hit.api) continue
    if (duplicateGroups[operation] === duplicateGroups[hit.operation]) count++
    if (taken.length < LEADING_HITS && lastLiterals[operation] === lastLiterals[hit.operation]) count++
  }
  return count
}

/** Takes the best in turn, each losing a little for being like those already taken, so that variants don't fill the answer. */
export function diversify(scored: Scored[], limit: number): Scored[] {
  const left = scored.toSorted((a, b) => b.score - a.score || a.api.id - b.api.id || a.operation - b.operation)
  const taken: Scored[] = []
  while (left.length > 0 && taken.length < limit) {
    let best = 0
    let bestScore = -Infinity
    for (let i = 0; i < left.length; i++) {
      const hit = left[i] as Scored
      if (hit.score <= bestScore) break
      const score = hit.score - TUNING.repeat * countSimilarHits(hit, taken)
      if (score <= bestScore) continue
      best = i
      bestScore = score
    }
    taken.push(...left.splice(best, 1))
  }
  return taken
}
