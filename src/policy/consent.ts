import { createHash } from 'node:crypto'
import type { Journal } from '../runs/journal/journal.ts'
import type { Binding, Verdict } from '../runs/journal/records.ts'
import { opOf } from '../runs/requests.ts'
import type { PreparedRequest } from '../sources/types.ts'

/** What an approval is bound to: these very bytes for `approve`, this operation on this server for `approve_similar`. */
export function bindingOf(call: number, request: PreparedRequest, baseUrl: string | undefined): Required<Binding> {
  const { api, method, url, headers, body = '' } = request
  const digest = createHash('sha256')
    .update(JSON.stringify([api, method, url, headers]))
    .update(body)
  const op = [api, baseUrl, new URL(url).origin, opOf(request) ?? `${method} ${request.path}`].join(' ')
  return { call, digest: digest.digest('base64url'), op }
}

/** What people have said to this run so far. */
export class Consent {
  readonly #verdicts = new Map<number, Verdict>()
  readonly #approved = new Map<number, string>()
  readonly #similar = new Set<string>()

  constructor({ pauses }: Journal) {
    for (const { bindings, verdict } of pauses) {
      if (!verdict) continue
      for (const { call, digest, op } of bindings) {
        this.#verdicts.set(call, verdict)
        if (digest && verdict.decision.startsWith('approve')) this.#approved.set(call, digest)
        if (op && verdict.decision === 'approve_similar') this.#similar.add(op)
      }
    }
  }

  verdictOn(call: number): Verdict | undefined {
    return this.#verdicts.get(call)
  }

  covers({ call, digest, op }: Required<Binding>): boolean {
    return this.#approved.get(call) === digest || this.#similar.has(op)
  }
}
