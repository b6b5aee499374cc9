import { actionOf, type Place } from './candidates.ts'
import { TRAIT } from './index-format.ts'
import { TUNING } from './settings.ts'
import type { Scored } from './signals.ts'

/** The least strength of a word that stands in a path or title. */
const IN_NAME = 0.85
const HAIR = 1e-6

/** The hits that an agent reads most closely. They are the most varied, and nothing is put among them. */
export const FIRST_PLACES = 5

export const toKey = ({ api, operation }: Place): string => `${api.id} ${operation}`

export function unique(places: Place[]): Place[] {
  const seen = new Set<string>()
  return places.filter((place) => seen.size < seen.add(toKey(place)).size)
}

const isDeprecated = ({ api, operation }: Scored): boolean =>
  ((api.index.traits[operation] ?? 0) & TRAIT.deprecated) !== 0

/** Puts a deprecated operation just below the best current one that does the same kind of thing and has the same words. */
export function yieldToSuccessors(scored: Scored[]): void {
  for (const old of scored.filter(isDeprecated)) {
    const succeeds = (hit: Scored): boolean =>
      hit.api === old.api &&
      actionOf(hit) === actionOf(old) &&
      hit.signals.resourceNamed > 0 &&
      !isDeprecated(hit) &&
      old.strengths.every((strength, i) => strength < IN_NAME || (hit.strengths[i] ?? 0) >= IN_NAME)
    const best = Math.max(...scored.filter(succeeds).map(({ score }) => score))
    if (best > -Infinity) old.score = Math.min(old.score, best - HAIR)
  }
}

function likenessOf(hit: Scored, taken: Scored[]): number {
  const { families, anchors } = hit.api.index
  let likeness = 0
  for (const { api, operation } of taken) {
    if (api !== hit.api) continue
    if (families[operation] === families[hit.operation]) likeness++
    if (taken.length < FIRST_PLACES && anchors[operation] === anchors[hit.operation]) likeness++
  }
  return likeness
}

/** Takes the best in turn, each losing a little for being like those already taken, so that variants don't fill the answer. */
export function spread(scored: Scored[], limit: number): Scored[] {
  const left = scored.toSorted((a, b) => b.score - a.score || a.api.id - b.api.id || a.operation - b.operation)
  const taken: Scored[] = []
  while (left.length > 0 && taken.length < limit) {
    let best = 0
    let bestScore = -Infinity
    for (let i = 0; i < left.length; i++) {
      const hit = left[i] as Scored
      if (hit.score <= bestScore) break
      const score = hit.score - TUNING.repeat * likenessOf(hit, taken)
      if (score <= bestScore) continue
      best = i
      bestScore = score
    }
    taken.push(...left.splice(best, 1))
  }
  return taken
}
