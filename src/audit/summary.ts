import { isSuccess } from '../common/success.ts'
import { createOperationCounter, nameOperation, type OperationSummary, wasSent } from './operations.ts'
import { type AuditLine, type LineOf, readAuditLog } from './read.ts'
import { createSearchCounter, type SearchSummary } from './searches.ts'
import { createSequenceCounter, type Sequence } from './sequences.ts'
import { count, ranked, sumCounts, type Tally } from './tally.ts'

/** What `keyhole report --json` prints. Lists are complete, with the most frequent first. */
export interface AuditSummary {
  files: string[]
  /** Absent if the log is empty. */
  period?: { from: string; to: string }
  users: number
  runs: { total: number; ok: number; failed: number }
  /** `unknown` counts the writes that may or may not have taken effect. */
  requests: { total: number; writes: number; unknown: number }
  decisions: Record<string, number>
  bytes: { fetched: number; returned: number }
  operations: OperationSummary
  searches: SearchSummary
  errors: { code: string; runs: number }[]
  refusals: { reason: string; times: number }[]
  sequences: Sequence[]
  warnings: string[]
}

const writeKey = ({ run, method, url }: LineOf<'sending' | 'request'>): string => `${run} ${method} ${url}`

/** Sums up a log and its rotated files in one pass. */
export async function summarize(file: string): Promise<AuditSummary> {
  const operations = createOperationCounter()
  const searches = createSearchCounter()
  const sequences = createSequenceCounter()
  const users = new Set<string>()
  const decisions: Tally = new Map()
  const errors: Tally = new Map()
  const refusals: Tally = new Map()
  const unanswered: Tally = new Map()
  const runs = { total: 0, ok: 0, failed: 0 }
  const requests = { total: 0, writes: 0, unknown: 0 }
  const bytes = { fetched: 0, returned: 0 }
  let from = Infinity
  let to = -Infinity

  function takeRequest(line: LineOf<'request'>): void {
    operations.request(line)
    searches.request(line)
    if (isSuccess(line)) sequences.step(line.run, `${line.api} ${nameOperation(line)}`)
    if (line.write) count(unanswered, writeKey(line), -1)
    if (!wasSent(line)) return
    requests.total++
    if (line.write) requests.writes++
    if (line.status === 'unknown') requests.unknown++
  }

  function takeEnd(line: LineOf<'end'>): void {
    sequences.end(line)
    runs[line.status === 'ok' ? 'ok' : 'failed']++
    if (line.error) count(errors, line.error)
    bytes.fetched += line.fetchedBytes
    bytes.returned += line.returnedBytes
  }

  function take(line: AuditLine): void {
    users.add(line.user)
    from = Math.min(from, line.time)
    to = Math.max(to, line.time)
    if (line.event === 'request') takeRequest(line)
    else if (line.event === 'end') takeEnd(line)
    else if (line.event === 'search') searches.search(line)
    else if (line.event === 'sending') count(unanswered, writeKey(line))
    else if (line.event === 'decision') count(decisions, line.decision)
    else if (line.event === 'refusal') count(refusals, line.reason)
    else {
      runs.total++
      sequences.start(line)
    }
  }

  const { files, warnings } = await readAuditLog(file, take)
  const lost = sumCounts(unanswered)
  return {
    files,
    ...(from <= to && { period: { from: new Date(from).toISOString(), to: new Date(to).toISOString() } }),
    users: users.size,
    // A run may have begun in a file that is no longer kept.
    runs: { ...runs, total: Math.max(runs.total, runs.ok + runs.failed) },
    requests: { total: requests.total + lost, writes: requests.writes + lost, unknown: requests.unknown + lost },
    decisions: Object.fromEntries(ranked(decisions)),
    bytes,
    operations: operations.summary(),
    searches: searches.summary(),
    errors: ranked(errors).map(([code, times]) => ({ code, runs: times })),
    refusals: ranked(refusals).map(([reason, times]) => ({ reason, times })),
    sequences: sequences.summary(),
    warnings,
  }
}
