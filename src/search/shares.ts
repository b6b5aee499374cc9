import type { Ranked } from './types.ts'

/** The tokens that the details of the first, second and later hits aim for. */
export const SHARES = {
  brief: [],
  auto: [460, 280, 190, 120, 90],
  weak: [260, 140],
  full: [1500, 800, 550, 350, 250, 200, 160, 160, 160, 160],
}

/** By rank, how far behind the best a hit can score and still, now and then, be the one that was meant. */
const FURTHEST_BEHIND = [Infinity, Infinity, 1.3, 0.9, 0.9]
/** From here on it is seldom that one, and a short signature will do. */
const FAR_BEHIND = 0.6
const FAR_SHARE = 0.6
const STEP_SHARE = 280

/** The shares of a default answer: most for the best hit of each step, and none for hits that cannot be the answer. */
export function sharesByPromise(hits: Ranked[]): (number | undefined)[] {
  return hits.map((hit, at) => {
    const share = SHARES.auto[at]
    if (hit.kind !== 'operation' || hit.behind === undefined) return share
    if (hit.behind === 0) return Math.max(share ?? 0, at < SHARES.auto.length ? STEP_SHARE : STEP_SHARE / 2)
    if (!share || hit.behind > (FURTHEST_BEHIND[at] ?? 0)) return undefined
    return hit.behind > FAR_BEHIND ? Math.max(share * FAR_SHARE, 90) : share
  })
}
