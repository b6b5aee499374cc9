import { createHash } from 'node:crypto'
import type { PreparedRequest } from '../sources/types.ts'

/** Ties a pause to one call that it showed. Only a request that needs approval has a `digest` and an `op`. */
export interface Binding {
  call: number
  digest?: string
  /** The API, server and operation together. Requests with the same value count as similar. */
  op?: string
}

/** A person's decision at one pause. `text` is their answer to a question. */
export interface Verdict {
  decision: 'approve' | 'approve_similar' | 'decline' | 'cannot_ask'
  text?: string
}

/** `approve` is bound to the request's exact bytes (`digest`), `approve_similar` to its operation and server (`op`). */
export function createBinding(call: number, request: PreparedRequest, baseUrl: string | undefined): Required<Binding> {
  const { api, method, overrideMethod, url } = request
  const digest = createHash('sha256')
  for (const part of request.contentToApprove()) digest.update(part)
  const op = [api, baseUrl, new URL(url).origin, request.op ?? `${method} ${request.path}`].join(' ')
  // Approving updates must not approve a deletion that goes through the same operation.
  return { call, digest: digest.digest('base64url'), op: overrideMethod ? `${op} as ${overrideMethod}` : op }
}

/** The decisions made at this run's pauses so far. */
export class Consent {
  readonly #verdicts = new Map<number, Verdict>()
  readonly #approved = new Map<number, string>()
  readonly #similar = new Set<string>()

  constructor(pauses: readonly { bindings: Binding[]; verdict?: Verdict }[]) {
    for (const { bindings, verdict } of pauses) {
      if (!verdict) continue
      for (const { call, digest, op } of bindings) {
        this.#verdicts.set(call, verdict)
        if (digest && verdict.decision.startsWith('approve')) this.#approved.set(call, digest)
        if (op && verdict.decision === 'approve_similar') this.#similar.add(op)
      }
    }
  }

  getVerdict(call: number): Verdict | undefined {
    return this.#verdicts.get(call)
  }

  covers({ call, digest, op }: Required<Binding>): boolean {
    return this.#approved.get(call) === digest || this.#similar.has(op)
  }
}
