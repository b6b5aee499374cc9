// The first pass of scoring, which visits many thousands of operations. Its loops are small and use only typed arrays
// that are shared between queries, so that the engine optimises them within the first queries of a process.
import { FIELD, type Index, TRAIT } from '../indexing/format.ts'
import { memoize } from '../memoize.ts'
import type { OperationFilter, OperationRef } from '../operation-ref.ts'
import { ACTIONS } from '../text/verbs.ts'
import { getFieldStrengths } from './field-strengths.ts'
import type { PreparedStep, QueryTerm } from './prepare-step.ts'
import type { Weights } from './signals.ts'

/** For each operation: its score so far, the last keyword that added to it, and how much that keyword added. */
let totals = new Float32Array(0)
let lastKeyword = new Uint8Array(0)
let lastKeywordScore = new Float32Array(0)
/** The operations that have a total, in the order found. */
let matched = new Uint32Array(0)

/** The field strengths, with a bonus for a term that names the operation's resource. */
const getFirstPassStrengths = memoize(({ signals }: Weights) =>
  getFieldStrengths().map((strength, fields) => strength + (fields & FIELD.resource) * signals.resourceMatched),
)

/** Adds a term's postings to `totals`, where each keyword counts once, by its best term. Returns the length of `matched`. */
function addQueryTerm(index: Index, queryTerm: QueryTerm, strengths: Float32Array, count: number): number {
  const { postings, postingFields, postingStarts } = index
  const { keyword, termId, weight, share } = queryTerm
  let length = count
  for (let at = postingStarts[termId] ?? 0, end = postingStarts[termId + 1] ?? 0; at < end; at++) {
    const operation = postings[at] ?? 0
    const score = weight * share * (strengths[postingFields[at] ?? 0] ?? 0)
    const total = totals[operation] ?? 0
    const before = total > 0 && lastKeyword[operation] === keyword ? (lastKeywordScore[operation] ?? 0) : 0
    if (score <= before) continue
    if (total === 0) matched[length++] = operation
    totals[operation] = total + score - before
    lastKeywordScore[operation] = score
    lastKeyword[operation] = keyword
  }
  return length
}

/** Returns the scores in the order of `matched`, with the cheapest signals added. It clears `totals` for the next use. */
function takeScores({ actions, depths, traits }: Index, count: number, { step, weights }: PreparedStep): Float32Array {
  const { depth, pathUnmatched, auxiliary, self } = weights.signals
  const intentScores = Float32Array.from(ACTIONS, (action) => weights.intents[step.intent][action])
  const selfBonus = step.isAboutSelf ? self : 0
  const scores = new Float32Array(count)
  for (let at = 0; at < count; at++) {
    const operation = matched[at] ?? 0
    const bits = traits[operation] ?? 0
    scores[at] =
      (totals[operation] ?? 0) +
      (intentScores[actions[operation] ?? 0] ?? 0) +
      (depth + pathUnmatched / 2) * (depths[operation] ?? 0) +
      (bits & TRAIT.self ? selfBonus : 0) +
      (bits & TRAIT.auxiliary ? auxiliary : 0)
    totals[operation] = 0
  }
  return scores
}

function findNextAbove(scores: Float32Array, threshold: number, from: number): number {
  let at = from
  while (at < scores.length && (scores[at] ?? 0) <= threshold) at++
  return at
}

/** Returns the `size` operations that are most worth scoring in full. An API with an empty list of terms offers all of its own. */
export function findCandidates(prepared: PreparedStep, size: number, accepts: OperationFilter): OperationRef[] {
  const strengths = getFirstPassStrengths(prepared.weights)
  const best: (OperationRef & { score: number })[] = []
  let threshold = -Infinity
  for (const [api, all] of prepared.queryTerms) {
    if (totals.length < api.size) {
      totals = new Float32Array(api.size)
      lastKeywordScore = new Float32Array(api.size)
      lastKeyword = new Uint8Array(api.size)
      matched = new Uint32Array(api.size)
    }
    // Verbs such as "get" and "list" have long postings, and the intent's score already accounts for them.
    const specific = all.filter(({ role }) => role !== 'genericVerb')
    let count = 0
    for (const term of specific.length > 0 ? specific : all) count = addQueryTerm(api.index, term, strengths, count)
    if (all.length === 0) for (; count < api.size; count++) matched[count] = count
    const scores = takeScores(api.index, count, prepared)
    for (let at = findNextAbove(scores, threshold, 0); at < count; at = findNextAbove(scores, threshold, at + 1)) {
      const candidate = { api, operation: matched[at] ?? 0, score: scores[at] ?? 0 }
      if (!accepts(candidate)) continue
      best.splice(best.findLastIndex(({ score }) => score >= candidate.score) + 1, 0, candidate)
      if (best.length > size) threshold = best.pop()?.score ?? threshold
    }
  }
  return best
}
