import type { Ranked } from './types.ts'

/** The target tokens for each hit's details, by rank. */
export const SHARES = {
  brief: [],
  auto: [460, 280, 190, 120, 90],
  weak: [260, 140],
  full: [1500, 800, 550, 350, 250, 200, 160, 160, 160, 160],
}

/** By rank, how far a hit can score below the best and still sometimes be the right one. */
const MAX_BEHIND = [Infinity, Infinity, 1.2, 0.8, 0.7]
/** A hit that is further behind than this is rarely the right one, so a short signature is enough. */
const FAR_BEHIND = 0.5
const FAR_SHARE = 0.6
const STEP_SHARE = 280

/** Gives the most tokens to the best hit of each step of the query, and none to hits that are too far behind. */
export function allocateShares(hits: Ranked[]): (number | undefined)[] {
  return hits.map((hit, at) => {
    const share = SHARES.auto[at]
    if (hit.kind !== 'operation' || hit.behind === undefined) return share
    if (hit.behind === 0) return Math.max(share ?? 0, at < SHARES.auto.length ? STEP_SHARE : STEP_SHARE / 2)
    if (!share || hit.behind > (MAX_BEHIND[at] ?? 0)) return undefined
    return hit.behind > FAR_BEHIND ? Math.max(share * FAR_SHARE, 90) : share
  })
}
