import type { Ranked } from '../../types.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import { deduplicate, getRoute, type OperationRef, toKey } from '../operation-ref.ts'
import type { Step } from '../query/types.ts'
import { isAccepted, listByIntent, type RankContext, type StepRanking } from '../scoring/rank-step.ts'
import { WORDINGS } from '../settings.ts'
import { addPrerequisites, listNeeds } from './prerequisites.ts'
import type { WordingRanking } from './rank-wording.ts'

/** Takes the best hit of each step in turn, then the second best, and so on. */
function interleave(rankings: StepRanking[]): OperationRef[] {
  const longest = Math.max(...rankings.map(({ hits }) => hits.length))
  return deduplicate(Array.from({ length: longest }, (_, at) => rankings.flatMap(({ hits }) => hits[at] ?? [])).flat())
}

/** Orders operations by their probabilities, summed over the wordings. Within a wording, an operation's best step counts. */
function combineWordings(wordings: WordingRanking[]): OperationRef[] {
  const sums = new Map<string, { ref: OperationRef; sum: number }>()
  for (const { rankings } of wordings) {
    const best = new Map<string, { ref: OperationRef; probability: number }>()
    for (const { hits, coverage } of rankings) {
      const odds = hits.map(({ score }) => Math.exp(WORDINGS.sharpness * score))
      const scale = (WORDINGS.baseWeight + coverage) / odds.reduce((sum, value) => sum + value, 0)
      hits.forEach((ref, at) => {
        const probability = Math.max((odds[at] ?? 0) * scale, best.get(toKey(ref))?.probability ?? 0)
        best.set(toKey(ref), { ref, probability })
      })
    }
    for (const [key, { ref, probability }] of best) sums.set(key, { ref, sum: probability + (sums.get(key)?.sum ?? 0) })
  }
  return [...sums.values()].sort((a, b) => b.sum - a.sum).map(({ ref }) => ref)
}

/** Measures how far an operation scores below the best hit of the step that it suits best. */
function measureGap({ api, operation }: OperationRef, rankings: StepRanking[]): number {
  const gaps = rankings.map(({ hits }) => {
    const hit = hits.find((other) => other.api === api && other.operation === operation)
    return hit && hits[0] ? hits[0].score - hit.score : Infinity
  })
  return Math.min(...gaps)
}

/** Lists the operations that a wording names outright, and then the best over all wordings. */
export function listOperations(wordings: WordingRanking[], context: RankContext): Ranked[] {
  const all = wordings.flatMap(({ rankings }) => rankings)
  const strong = all.filter(({ isWeak }) => !isWeak)
  const named = wordings.flatMap((wording) => wording.named)
  const ordered = wordings.length === 1 ? interleave(all) : combineWordings(wordings)
  const extended = addPrerequisites(ordered, all, wordings[0]?.rankings.length ?? 1)
  const refs = deduplicate([...named, ...extended.filter((ref) => isAccepted(ref, context))])
  return refs.slice(0, context.limit).map((ref) => ({
    kind: 'operation',
    api: ref.api.source,
    route: getRoute(ref),
    behind: named.includes(ref) ? 0 : measureGap(ref, strong.length > 0 ? strong : all),
    needs: Object.fromEntries(listNeeds(ref, context.isAllowed)),
  }))
}

/** Lists operations that match no word of the query, as many as `hits` leave room for within `limit`. */
export function listUnmatched(
  step: Step,
  hits: Ranked[],
  limit: number,
  vocabulary: Vocabulary,
  context: RankContext,
): Ranked[] {
  if (hits.length >= limit) return []
  return listByIntent(step, vocabulary, context)
    .map((ref) => ({ kind: 'operation' as const, api: ref.api.source, route: getRoute(ref) }))
    .filter(({ route }) => !hits.some((hit) => hit.kind === 'operation' && hit.route === route))
    .slice(0, limit - hits.length)
}
