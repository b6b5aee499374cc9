import { type AuditSummary, summarize } from '../../audit/summary.ts'
import { defaultAuditFile } from '../../common/folders.ts'
import { formatCount } from '../../common/values.ts'
import type { Flags } from '../flags.ts'
import { tableLines } from '../format/table.ts'
import { configWithoutApis } from '../settings.ts'
import { formatField, type Line, print, printJson, styled } from '../terminal/output.ts'
import { showProgress } from '../terminal/progress.ts'

const MAX_ROWS = 10
const LABEL_WIDTH = 11

function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4)
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`
}

const formatTime = (time: string): string => time.slice(0, 16).replace('T', ' ')

const formatCounts = (counts: Record<string, number>): string =>
  Object.entries(counts)
    .map(([name, times]) => `${name} ×${times}`)
    .join(', ')

function formatTotals({ users, searches, runs, requests, decisions, bytes }: AuditSummary): Line[] {
  const unfinished = runs.total - runs.ok - runs.failed
  const unknown = requests.unknown > 0 ? `, ${requests.unknown} with an unknown outcome` : ''
  const share = bytes.fetched > 0 ? ` (${Number(((100 * bytes.returned) / bytes.fetched).toPrecision(2))}%)` : ''
  const fields = {
    users: String(users),
    searches: String(searches.total),
    runs: `${runs.total} (${runs.ok} ok, ${runs.failed} failed${unfinished > 0 ? `, ${unfinished} unfinished` : ''})`,
    requests: `${requests.total} (${formatCount(requests.writes, 'write')}${unknown})`,
    decisions: formatCounts(decisions),
    data: `${formatSize(bytes.fetched)} fetched, ${formatSize(bytes.returned)} returned${share}`,
  }
  return Object.entries(fields).flatMap(([label, text]) => (text ? formatField(label, text, LABEL_WIDTH) : []))
}

function section<Row>(title: string, advice: string, rows: Row[], format: (shown: Row[]) => Line[]): Line[] {
  const rest = rows.length > MAX_ROWS ? [styled('dim', `and ${rows.length - MAX_ROWS} more, which --json lists`)] : []
  if (rows.length === 0) return ['', [styled('bold', title), styled('dim', '  none')]]
  const body = [...format(rows.slice(0, MAX_ROWS)), ...rest].map((line) => ['  ', line].flat())
  return ['', [styled('bold', title), styled('dim', advice && `  ${advice}`)], ...body]
}

function formatFindings({ operations, searches, errors, refusals, sequences }: AuditSummary): Line[] {
  const { mostUsed, mostFailing } = operations
  const { foundNothing, ledToNoCall, onlyInMore } = searches
  const queryTable = (rows: unknown[]): Line[] => tableLines(rows, ['times', 'query'])
  return [
    ...section('Most used operations', '', mostUsed, (rows) =>
      tableLines(
        rows.map((row) => ({ ...row, 'mean ms': row.meanMs, fetched: formatSize(row.bytes) })),
        ['calls', 'api', 'op', 'mean ms', 'fetched'],
      ),
    ),
    ...section('Most failing operations', 'Fix the spec with an overlay, or explain in a guide.', mostFailing, (rows) =>
      tableLines(
        rows.map((row) => ({ ...row, statuses: formatCounts(row.statuses) })),
        ['failures', 'calls', 'api', 'op', 'statuses'],
      ),
    ),
    ...section('Searches that found nothing', 'Add these words to a summary or a guide.', foundNothing, queryTable),
    ...section('Searches that led to no call', 'Their hits may be the wrong ones.', ledToNoCall, queryTable),
    ...(onlyInMore.length > 0
      ? section('Called, but not among the hits', 'Add these words to its summary.', onlyInMore, (rows) =>
          tableLines(rows, ['times', 'query', 'op']),
        )
      : []),
    ...section('Errors', '', errors, (rows) => tableLines(rows, ['runs', 'code'])),
    ...(refusals.length > 0 ? section('Refusals', '', refusals, (rows) => tableLines(rows, ['times', 'reason'])) : []),
    ...section('Repeated sequences', 'Each could be a recipe.', sequences, (rows) =>
      rows.flatMap(({ runs, steps }) =>
        steps.map((step, index) => `${(index === 0 ? `${runs} runs` : '→').padStart(9)}  ${step}`),
      ),
    ),
  ]
}

function formatReport(summary: AuditSummary, auditFile: string): Line[] {
  const { period, files } = summary
  const warnings = summary.warnings.map((warning) => styled('yellow', warning))
  if (!period) return [`Nothing is in the audit log yet: ${auditFile}`, ...warnings]
  const rotated = files.filter((file) => file !== auditFile).length
  return [
    styled('bold', `${formatTime(period.from)} to ${formatTime(period.to)} UTC`),
    styled('dim', rotated > 0 ? `${auditFile} and ${formatCount(rotated, 'rotated file')}` : auditFile),
    ...warnings,
    '',
    ...formatTotals(summary),
    ...formatFindings(summary),
  ]
}

export async function report(_: string[], flags: Flags & { json?: boolean }): Promise<number> {
  const { audit = defaultAuditFile() } = await configWithoutApis(flags, ['audit'])
  showProgress('Reading the audit log')
  const summary = await summarize(audit)
  if (flags.json) printJson(summary)
  else print(formatReport(summary, audit))
  return 0
}
