import { formatStatus, isErrorStatus, isSuccess } from '../common/success.ts'
import type { LineOf } from './read.ts'
import { count, ranked, sumCounts, type Tally } from './tally.ts'

interface Named {
  api: string
  op: string
  calls: number
}

export interface OperationSummary {
  mostUsed: (Named & { meanMs: number; bytes: number })[]
  /** `statuses` counts each error status, others as in `302 failed`, and `failed in body`, `failed`, `unknown` and `refused`. */
  mostFailing: (Named & { failures: number; statuses: Record<string, number> })[]
}

export const wasSent = ({ status }: LineOf<'request'>): boolean => status !== 'refused' && status !== 'dry-run'

/** Returns the request's `op`, or its method and path if the spec lacks it. */
export function nameOperation({ op, method, url }: LineOf<'request'>): string {
  return op ?? `${method} ${url.replace(/^\w+:\/\/[^/]*|\?.*/gs, '')} (not in the spec)`
}

function nameFailure(line: LineOf<'request'>): string {
  if (line.failedInBody) return 'failed in body'
  return isErrorStatus(Number(line.status)) ? String(line.status) : formatStatus(line)
}

export function createOperationCounter(): { request(line: LineOf<'request'>): void; summary(): OperationSummary } {
  const operations = new Map<string, Named & { sent: number; ms: number; bytes: number; failed: Tally }>()
  return {
    request(line) {
      const { api } = line
      const op = nameOperation(line)
      const key = `${api} ${op}`
      const totals = operations.get(key) ?? { api, op, calls: 0, sent: 0, ms: 0, bytes: 0, failed: new Map() }
      operations.set(key, totals)
      totals.calls++
      totals.bytes += line.bytes
      if (!isSuccess(line)) count(totals.failed, nameFailure(line))
      if (!wasSent(line)) return
      totals.sent++
      totals.ms += line.ms
    },
    summary() {
      const all = [...operations.values()].sort((a, b) => b.calls - a.calls)
      const mostUsed: OperationSummary['mostUsed'] = []
      const mostFailing: OperationSummary['mostFailing'] = []
      for (const { sent, ms, bytes, failed, ...operation } of all) {
        mostUsed.push({ ...operation, meanMs: Math.round(ms / (sent || 1)), bytes })
        const failures = sumCounts(failed)
        if (failures > 0) mostFailing.push({ ...operation, failures, statuses: Object.fromEntries(ranked(failed)) })
      }
      return { mostUsed, mostFailing: mostFailing.sort((a, b) => b.failures - a.failures) }
    },
  }
}
