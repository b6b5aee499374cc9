import { isSuccess } from '../common/success.ts'
import type { LineOf } from './read.ts'
import { count, entryOf, ranked, type Tally } from './tally.ts'

interface Named {
  api: string
  op: string
  calls: number
}

export interface OperationSummary {
  mostUsed: (Named & { meanMs: number; bytes: number })[]
  /** `statuses` counts each HTTP status, and `failed in body`, `failed`, `unknown` and `refused`. */
  mostFailing: (Named & { failures: number; statuses: Record<string, number> })[]
}

export const wasSent = ({ status }: LineOf<'request'>): boolean => status !== 'refused' && status !== 'dry-run'

/** A request's `op`. A path that the spec lacks stands for itself. */
export function operationOf({ op, method, url }: LineOf<'request'>): string {
  return op ?? `${method} ${url.replace(/^\w+:\/\/[^/]*|\?.*/gs, '')} (not in the spec)`
}

export function operationCounter(): { request(line: LineOf<'request'>): void; summary(): OperationSummary } {
  const operations = new Map<string, Named & { sent: number; ms: number; bytes: number; failed: Tally }>()
  return {
    request(line) {
      const { api } = line
      const op = operationOf(line)
      const totals = entryOf(operations, `${api} ${op}`, () => ({
        api,
        op,
        calls: 0,
        sent: 0,
        ms: 0,
        bytes: 0,
        failed: new Map(),
      }))
      totals.calls++
      totals.bytes += line.bytes
      if (!isSuccess(line)) count(totals.failed, line.failedInBody ? 'failed in body' : String(line.status))
      if (!wasSent(line)) return
      totals.sent++
      totals.ms += line.ms
    },
    summary() {
      const all = [...operations.values()].sort((a, b) => b.calls - a.calls)
      const failing = all.map(({ api, op, calls, failed }) => {
        const failures = [...failed.values()].reduce((sum, times) => sum + times, 0)
        return { api, op, calls, failures, statuses: Object.fromEntries(ranked(failed)) }
      })
      return {
        mostUsed: all.map(({ api, op, calls, sent, ms, bytes }) => ({
          api,
          op,
          calls,
          meanMs: Math.round(ms / (sent || 1)),
          bytes,
        })),
        mostFailing: failing.filter(({ failures }) => failures > 0).sort((a, b) => b.failures - a.failures),
      }
    },
  }
}
