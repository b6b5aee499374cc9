import { FIELD, type Index, TRAIT } from '../indexing/format.ts'
import type { IndexedApi } from '../indexing/vocabulary.ts'
import { memoize, once } from '../memoize.ts'
import type { Step } from '../query/parse.ts'
import { FIELD_WEIGHTS, TUNING } from '../settings.ts'
import { ACTIONS, type Action } from '../text/verbs.ts'
import type { QueryTerm, QueryTerms } from './query-terms.ts'
import type { Weights } from './signals.ts'

/** One operation of one API. */
export interface OperationRef {
  api: IndexedApi
  operation: number
}

export const getAction = ({ api, operation }: OperationRef): Action =>
  ACTIONS[api.index.actions[operation] ?? 0] ?? 'act'

export type OperationFilter = (api: IndexedApi, operation: number) => boolean

/** By the bits of a posting's fields: how much the term counts. */
export const getFieldStrengths = once((): Float32Array => {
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
  return best.map((weight, bits) => weight + TUNING.extraField * ((counts[bits] || 1) - 1))
})

export interface PreparedStep {
  step: Step
  /** By concept: its share of the query. */
  shares: number[]
  queryTerms: Map<IndexedApi, QueryTerms>
  /** Its verb says more than a method does. */
  hasSpecificVerb: boolean
  /** The hash of the operationId that its words spell. */
  nameHash: number
  weights: Weights
}

// The loops below run over many thousands of operations. They are small and touch only typed arrays, so that the
// engine compiles them within the first queries of a process.
let totals = new Float32Array(0)
let keywordBest = new Float32Array(0)
let lastKeyword = new Uint8Array(0)
/** The operations whose total is not 0. */
let matched = new Uint32Array(0)

/** By the bits of a posting's fields: its strength, with what it earns by naming the resource. */
const getFirstPassStrengths = memoize(({ signals }: Weights) =>
  getFieldStrengths().map((strength, fields) => strength + (fields & FIELD.resource) * signals.resourceMatched),
)

/** Adds a lead to `totals`, a concept counting once, by its best sense. Gives the new length of `matched`. */
function addQueryTerm(
  index: Index,
  { keyword, termId, weight, share }: QueryTerm,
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
    const before = total > 0 && lastKeyword[operation] === keyword ? (keywordBest[operation] ?? 0) : 0
    if (value <= before) continue
    if (total === 0) matched[length++] = operation
    totals[operation] = total + value - before
    keywordBest[operation] = value
    lastKeyword[operation] = keyword
  }
  return length
}

/** Moves the totals to `scores`, in the order of `matched`, and adds the signals that cost next to nothing. */
function takeTotals(
  { actions, depths, traits }: Index,
  count: number,
  intentScores: Float32Array,
  selfBonus: number,
  { signals }: Weights,
): Float32Array {
  const perName = signals.depth + signals.pathUnmatched / 2
  const { auxiliary } = signals
  const scores = new Float32Array(count)
  for (let at = 0; at < count; at++) {
    const operation = matched[at] ?? 0
    const own = traits[operation] ?? 0
    scores[at] =
      (totals[operation] ?? 0) +
      (intentScores[actions[operation] ?? 0] ?? 0) +
      perName * (depths[operation] ?? 0) +
      (own & TRAIT.self ? selfBonus : 0) +
      (own & TRAIT.auxiliary ? auxiliary : 0)
    totals[operation] = 0
  }
  return scores
}

function findNextAbove(scores: Float32Array, threshold: number, from: number): number {
  let at = from
  while (at < scores.length && (scores[at] ?? 0) <= threshold) at++
  return at
}

/** Where `score` goes among scores that descend. */
function findInsertIndex(scores: number[], score: number): number {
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
export function findCandidates(
  { step, queryTerms, weights }: PreparedStep,
  size: number,
  accepts: OperationFilter,
): OperationRef[] {
  const intentScores = Float32Array.from(ACTIONS, (action) => weights.intents[step.intent][action])
  const best: OperationRef[] = []
  const bestScores: number[] = []
  let threshold = -Infinity
  for (const [api, { all }] of queryTerms) {
    if (totals.length < api.size) {
      totals = new Float32Array(api.size)
      keywordBest = new Float32Array(api.size)
      lastKeyword = new Uint8Array(api.size)
      matched = new Uint32Array(api.size)
    }
    // "get" and "list" stand in much of an API, and `intentScores` says as much.
    const specific = all.filter(({ role }) => role !== 'genericVerb')
    let count = 0
    for (const queryTerm of specific.length > 0 ? specific : all)
      count = addQueryTerm(api.index, queryTerm, getFirstPassStrengths(weights), count)
    if (all.length === 0) for (; count < api.size; count++) matched[count] = count
    const scores = takeTotals(api.index, count, intentScores, step.self ? weights.signals.self : 0, weights)
    for (let at = findNextAbove(scores, threshold, 0); at < count; at = findNextAbove(scores, threshold, at + 1)) {
      const operation = matched[at] ?? 0
      if (!accepts(api, operation)) continue
      const score = scores[at] ?? 0
      const position = findInsertIndex(bestScores, score)
      best.splice(position, 0, { api, operation })
      bestScores.splice(position, 0, score)
      if (best.length <= size) continue
      best.pop()
      threshold = bestScores.pop() ?? 0
    }
  }
  return best
}
