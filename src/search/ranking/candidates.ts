import { FIELD, type Index, TRAIT } from './index-format.ts'
import type { Lead, Leads } from './leads.ts'
import type { IndexedApi } from './lexicon.ts'
import { memo, once } from './memo.ts'
import type { Step } from './query.ts'
import { FIELD_WEIGHTS, TUNING } from './settings.ts'
import type { Weights } from './signal-names.ts'
import { ACTIONS, type Action } from './verbs.ts'

/** One operation of one API. */
export interface Place {
  api: IndexedApi
  operation: number
}

export const actionOf = ({ api, operation }: Place): Action => ACTIONS[api.index.actions[operation] ?? 0] ?? 'act'

export type Admits = (api: IndexedApi, operation: number) => boolean

/** By the bits of a posting's fields: how much the term counts. */
export const fieldStrengths = once((): Float32Array => {
  const fields = Object.keys(FIELD) as (keyof typeof FIELD)[]
  const best = new Float32Array(2 ** fields.length)
  const counts = new Uint8Array(best.length)
  for (const field of fields) {
    const bit = FIELD[field]
    for (let others = 0; others < bit; others++) {
      best[bit | others] = Math.max(FIELD_WEIGHTS[field], best[others] ?? 0)
      counts[bit | others] = (counts[others] ?? 0) + 1
    }
  }
  return best.map((weight, bits) => weight + TUNING.alsoElsewhere * ((counts[bits] || 1) - 1))
})

export interface Sweep {
  step: Step
  /** By concept: its share of the query. */
  shares: number[]
  leads: Map<IndexedApi, Leads>
  /** Its verb says more than a method does. */
  hasOwnVerb: boolean
  /** The hash of the operationId that its words spell. */
  spelled: number
  weights: Weights
}

// The loops below run over many thousands of operations. They are small and touch only typed arrays, so that the
// engine compiles them within the first queries of a process.
let totals = new Float32Array(0)
let conceptBest = new Float32Array(0)
let lastConcept = new Uint8Array(0)
/** The operations whose total is not 0. */
let matched = new Uint32Array(0)

/** By the bits of a posting's fields: its strength, with what it earns by naming the resource. */
const roughStrengths = memo(({ signals }: Weights) =>
  fieldStrengths().map((strength, fields) => strength + (fields & FIELD.resource) * signals.resourceNamed),
)

/** Adds a lead to `totals`, a concept counting once, by its best sense. Gives the new length of `matched`. */
function addLead(
  index: Index,
  { concept, termId, weight, share }: Lead,
  strengths: Float32Array,
  count: number,
): number {
  const { postings, postingFields, postingStarts } = index
  const scale = weight * share
  let length = count
  for (let at = postingStarts[termId] ?? 0, end = postingStarts[termId + 1] ?? 0; at < end; at++) {
    const operation = postings[at] ?? 0
    const value = scale * (strengths[postingFields[at] ?? 0] ?? 0)
    const total = totals[operation] ?? 0
    const before = total > 0 && lastConcept[operation] === concept ? (conceptBest[operation] ?? 0) : 0
    if (value <= before) continue
    if (total === 0) matched[length++] = operation
    totals[operation] = total + value - before
    conceptBest[operation] = value
    lastConcept[operation] = concept
  }
  return length
}

/** Moves the totals to `scores`, in the order of `matched`, and adds the signals that cost next to nothing. */
function takeTotals(
  { actions, depths, traits }: Index,
  count: number,
  fits: Float32Array,
  selfBonus: number,
  { signals }: Weights,
): Float32Array {
  const perName = signals.depth + signals.pathUnnamed / 2
  const { plumbing } = signals
  const scores = new Float32Array(count)
  for (let at = 0; at < count; at++) {
    const operation = matched[at] ?? 0
    const own = traits[operation] ?? 0
    scores[at] =
      (totals[operation] ?? 0) +
      (fits[actions[operation] ?? 0] ?? 0) +
      perName * (depths[operation] ?? 0) +
      (own & TRAIT.self ? selfBonus : 0) +
      (own & TRAIT.plumbing ? plumbing : 0)
    totals[operation] = 0
  }
  return scores
}

function nextAbove(scores: Float32Array, threshold: number, from: number): number {
  let at = from
  while (at < scores.length && (scores[at] ?? 0) <= threshold) at++
  return at
}

/** Where `score` goes among scores that descend. */
function placeAmong(scores: number[], score: number): number {
  let low = 0
  let high = scores.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((scores[middle] ?? 0) < score) high = middle
    else low = middle + 1
  }
  return low
}

/** The first pass: the `size` operations most worth scoring in full. */
export function candidatesOf({ step, leads, weights }: Sweep, size: number, admits: Admits): Place[] {
  const fits = Float32Array.from(ACTIONS, (action) => weights.intents[step.intent][action])
  const best: Place[] = []
  const bestScores: number[] = []
  let threshold = -Infinity
  for (const [api, { all }] of leads) {
    if (totals.length < api.size) {
      totals = new Float32Array(api.size)
      conceptBest = new Float32Array(api.size)
      lastConcept = new Uint8Array(api.size)
      matched = new Uint32Array(api.size)
    }
    // "get" and "list" stand in much of an API, and `fits` says as much.
    const telling = all.filter(({ role }) => role !== 'genericVerb')
    let count = 0
    for (const lead of telling.length > 0 ? telling : all)
      count = addLead(api.index, lead, roughStrengths(weights), count)
    if (all.length === 0) for (; count < api.size; count++) matched[count] = count
    const scores = takeTotals(api.index, count, fits, step.self ? weights.signals.self : 0, weights)
    for (let at = nextAbove(scores, threshold, 0); at < count; at = nextAbove(scores, threshold, at + 1)) {
      const operation = matched[at] ?? 0
      if (!admits(api, operation)) continue
      const score = scores[at] ?? 0
      const position = placeAmong(bestScores, score)
      best.splice(position, 0, { api, operation })
      bestScores.splice(position, 0, score)
      if (best.length <= size) continue
      best.pop()
      threshold = bestScores.pop() ?? 0
    }
  }
  return best
}
