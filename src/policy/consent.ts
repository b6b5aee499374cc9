import { createHash } from 'node:crypto'
import type { PreparedRequest } from '../sources/types.ts'

/** Ties a pause to one call that it showed. Only a request that needs approval has a `digest` and an `op`. */
export interface Binding {
  call: number
  digest?: string
  /** The API, server and operation together. Requests with the same value count as similar. */
  op?: string
}

export type RequestBinding = Required<Binding>

/** A person's decision at one pause. `text` is their answer to a question. */
export interface Verdict {
  decision: 'approve' | 'approve_plan' | 'approve_similar' | 'decline' | 'cannot_ask'
  text?: string
}

export interface DecidedPause {
  bindings: Binding[]
  verdict?: Verdict
  /** The plan that was approved here: the digests of its further requests, its clock, and its number of calls. */
  plan?: { digests: string[]; startTime: number; calls: number }
}

/** `approve` is bound to the request's exact bytes (`digest`), `approve_similar` to its operation and server (`op`). */
export function createBinding(call: number, request: PreparedRequest, baseUrl: string | undefined): RequestBinding {
  const { api, method, overrideMethod, url, revision } = request
  const digest = createHash('sha256')
  for (const part of request.contentToApprove()) digest.update(part)
  if (revision) digest.update(revision)
  const name = request.op ?? `${method} ${request.path}`
  const op = [api, baseUrl, new URL(url).origin, name, ...(revision ? [revision] : [])].join(' ')
  // Approving updates must not approve a deletion that goes through the same operation.
  return { call, digest: digest.digest('base64url'), op: overrideMethod ? `${op} as ${overrideMethod}` : op }
}

/** The decisions made at this run's pauses so far. */
export class Consent {
  /** The number of planned requests that the run has not made yet. */
  planRemaining = 0
  /** The calls that approved plans add to the run's limit. */
  extraCalls = 0

  readonly #verdicts = new Map<number, Verdict>()
  readonly #approved = new Map<number, string>()
  readonly #similar = new Set<string>()
  /** How many more times each planned request may be made. */
  readonly #planCounts = new Map<string, number>()
  readonly #planned: ReadonlyMap<number, string>

  /** `planned` has the digest of each call that has used up a request of a plan. */
  constructor(pauses: readonly DecidedPause[], planned: ReadonlyMap<number, string>) {
    this.#planned = planned
    for (const { bindings, verdict, plan } of pauses) {
      if (!verdict) continue
      for (const { call, digest, op } of bindings) {
        this.#verdicts.set(call, verdict)
        if (digest && verdict.decision.startsWith('approve')) this.#approved.set(call, digest)
        if (op && verdict.decision === 'approve_similar') this.#similar.add(op)
      }
      for (const digest of plan?.digests ?? []) this.#countInPlan(digest, 1)
      this.extraCalls += plan?.calls ?? 0
    }
    for (const digest of planned.values()) this.#countInPlan(digest, -1)
  }

  getVerdict(call: number): Verdict | undefined {
    return this.#verdicts.get(call)
  }

  /** Returns the decision that already covers this call, if any. */
  findDecision({ call, digest, op }: RequestBinding): Verdict['decision'] | undefined {
    if (this.#planned.get(call) === digest) return 'approve_plan'
    if (this.#approved.get(call) === digest) return this.#verdicts.get(call)?.decision
    return this.#similar.has(op) ? 'approve_similar' : undefined
  }

  /** Uses up one request of an approved plan, if one matches. The caller must record that in the journal. */
  takeFromPlan(digest: string): boolean {
    const isPlanned = (this.#planCounts.get(digest) ?? 0) > 0
    if (isPlanned) this.#countInPlan(digest, -1)
    return isPlanned
  }

  #countInPlan(digest: string, change: number): void {
    this.#planCounts.set(digest, (this.#planCounts.get(digest) ?? 0) + change)
    this.planRemaining += change
  }
}
