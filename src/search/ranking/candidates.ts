import { FIELD, TRAIT } from './index-format.ts'
import type { OpenApi } from './lexicon.ts'
import { once } from './memo.ts'
import type { Step } from './query.ts'
import type { Concept } from './senses.ts'
import { ACTIONS, type Action } from './verbs.ts'
import { FIELD_WEIGHTS, INTENT_FIT, SIGNAL_WEIGHTS, TUNING } from './weights.ts'

/** One operation of one API. */
export interface Place {
  api: OpenApi
  operation: number
}

export const actionOf = ({ api, operation }: Place): Action => ACTIONS[api.index.actions[operation] ?? 0] ?? 'act'

export type Admits = (api: OpenApi, operation: number) => boolean

/** A sense of one concept, as one API has it. */
export interface Lead {
  concept: number
  termId: number
  weight: number
}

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

/** By API: its leads, in the order of the concepts. */
export function leadsOf(concepts: Concept[]): Map<OpenApi, Lead[]> {
  const leads = new Map<OpenApi, Lead[]>()
  concepts.forEach(({ senses }, concept) => {
    for (const { term, weight } of senses) {
      for (const { api, id } of term.places) {
        const lead = { concept, termId: id, weight }
        if (!leads.get(api)?.push(lead)) leads.set(api, [lead])
      }
    }
  })
  return leads
}

/** Keeps the best `size` of what it is offered, without sorting at each offer. */
class Shortlist {
  threshold = -Infinity
  #entries: (Place & { score: number })[] = []
  readonly #size: number

  constructor(size: number) {
    this.#size = size
  }

  offer(api: OpenApi, operation: number, score: number): void {
    if (this.#entries.push({ api, operation, score }) >= 2 * this.#size) this.threshold = this.best().at(-1)?.score ?? 0
  }

  best(): (Place & { score: number })[] {
    this.#entries = this.#entries.sort((a, b) => b.score - a.score).slice(0, this.#size)
    return this.#entries
  }
}

export interface Sweep {
  step: Step
  /** By concept: its share of the query. */
  shares: number[]
  leads: Map<OpenApi, Lead[]>
}

let totals = new Float32Array(0)
let conceptBest = new Float32Array(0)
let lastConcept = new Uint8Array(0)

/** Fills `totals` with how much of the query each operation matches, a concept counting once, by its best sense. */
function addUp({ index, size }: OpenApi, leads: Lead[], { shares }: Sweep): void {
  const strengths = fieldStrengths()
  if (totals.length < size)
    [totals, conceptBest, lastConcept] = [new Float32Array(size), new Float32Array(size), new Uint8Array(size)]
  totals.fill(0, 0, size)
  lastConcept.fill(0xff, 0, size)
  const { postings, postingFields, postingStarts } = index
  for (const { concept, termId, weight } of leads) {
    const scale = weight * (shares[concept] ?? 0)
    for (let at = postingStarts[termId] ?? 0, end = postingStarts[termId + 1] ?? 0; at < end; at++) {
      const operation = postings[at] ?? 0
      const fields = postingFields[at] ?? 0
      const value = scale * ((strengths[fields] ?? 0) + (fields & FIELD.resource) * SIGNAL_WEIGHTS.resourceNamed)
      const before = lastConcept[operation] === concept ? (conceptBest[operation] ?? 0) : 0
      if (value <= before) continue
      totals[operation] = (totals[operation] ?? 0) + value - before
      conceptBest[operation] = value
      lastConcept[operation] = concept
    }
  }
}

/** The first pass: the `size` operations most worth scoring in full, by the signals that cost next to nothing. */
export function candidatesOf(sweep: Sweep, size: number, admits: Admits): Place[] {
  const shortlist = new Shortlist(size)
  const fits = ACTIONS.map((action) => SIGNAL_WEIGHTS.intent * INTENT_FIT[sweep.step.intent][action])
  const perName = SIGNAL_WEIGHTS.depth + SIGNAL_WEIGHTS.pathUnnamed / 2
  const selfBonus = sweep.step.self ? SIGNAL_WEIGHTS.self : 0
  for (const [api, leads] of sweep.leads) {
    addUp(api, leads, sweep)
    const { actions, depths, traits } = api.index
    for (let operation = 0; operation < api.size; operation++) {
      const match = totals[operation] ?? 0
      if (match === 0) continue
      const own = traits[operation] ?? 0
      const score =
        match +
        (fits[actions[operation] ?? 0] ?? 0) +
        perName * (depths[operation] ?? 0) +
        (own & TRAIT.self ? selfBonus : 0) +
        (own & TRAIT.plumbing ? SIGNAL_WEIGHTS.plumbing : 0)
      if (score > shortlist.threshold && admits(api, operation)) shortlist.offer(api, operation, score)
    }
  }
  return shortlist.best()
}
