import type { Scored } from './score-operation.ts'

/** A keyword is at least this strong when it is in an operation's path or title. */
const MIN_NAME_STRENGTH = 0.85
const EPSILON = 1e-6

/** Whether `hit` is current, does the same kind of thing as `old`, and has the same keywords in its path or title. */
const isSuccessor = (hit: Scored, old: Scored): boolean =>
  hit.api === old.api &&
  hit.action === old.action &&
  hit.signals.resourceMatched > 0 &&
  !hit.signals.deprecated &&
  old.strengths.every((strength, i) => strength < MIN_NAME_STRENGTH || (hit.strengths[i] ?? 0) >= MIN_NAME_STRENGTH)

/** Sorts by score, after lowering each deprecated operation to just below its best successor. */
export function sortHits(hits: Scored[]): Scored[] {
  for (const old of hits.filter(({ signals }) => signals.deprecated)) {
    const best = Math.max(...hits.filter((hit) => isSuccessor(hit, old)).map(({ score }) => score))
    if (best > -Infinity) old.score = Math.min(old.score, best - EPSILON)
  }
  return hits.toSorted((a, b) => b.score - a.score || a.api.id - b.api.id || a.operation - b.operation)
}
