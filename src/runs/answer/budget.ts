import type { Failure } from '../../common/errors.ts'
import { formatStatus, isErrorStatus } from '../../common/success.ts'
import { estimateTokens } from '../../common/tokens.ts'
import { clip } from '../../common/values.ts'
import { sortFailuresFirst } from '../review/tally.ts'
import type { ExecuteAnswer, PendingRequest, WriteReport } from '../types.ts'
import { countJsonTokens, cutToTokens, isSurelyWithin } from './cut.ts'
import { RESULT_NOTE } from './truncation.ts'

/** Has no id if the store could not keep the value. It then has a reason, if that was a lack of room. */
export type Kept = { id?: string; reason?: string }

/** Stores a value for `results.get`. */
export type KeepResult = (json: string, part: 'result' | 'writes') => Promise<Kept>

/** Leaves room for the note on what was cut, and for a page URL that may be added later. */
const RESERVED_TOKENS = 170
const MIN_BODY_TOKENS = 60

const PARTS = ['result', 'plan', 'pending', 'writes', 'logs', 'error', 'hint'] as const
type Part = (typeof PARTS)[number]
/** If the parts need more tokens than there are, they share them in these proportions. A doubt outweighs data. */
const WEIGHTS: Record<Part, number> = { hint: 24, plan: 12, result: 6, pending: 6, error: 6, writes: 3, logs: 2 }

function takeFitting<T>(items: T[], tokens: number): T[] {
  let left = tokens - 2
  const over = items.findIndex((item) => {
    left -= countJsonTokens(item) + 1
    return left < 0
  })
  return over < 0 ? items : items.slice(0, over)
}

function clipToTokens(text: string, tokens: number): string {
  let clipped = clip(text, Math.max(Math.floor(tokens) * 5, 2))
  while (clipped.length > 8 && countJsonTokens(clipped) > tokens)
    clipped = clip(clipped, Math.floor(clipped.length * 0.85))
  return clipped
}

/** Keeps the first lines and the last, since the last are nearest to a failure. */
function fitLogs(logs: string[], tokens: number): string[] {
  const lines = logs.map((line) => clipToTokens(line, tokens / Math.min(logs.length, 3) - 12))
  const first = takeFitting(lines, lines.length > 3 ? tokens / 2 : tokens)
  const last = takeFitting(lines.slice(first.length).reverse(), tokens - countJsonTokens(first) - 12).reverse()
  const left = logs.length - first.length - last.length
  return left > 0 ? [...first, `… ${left} more lines`, ...last] : [...first, ...last]
}

function fitRequests<T extends Pick<PendingRequest, 'url' | 'headers' | 'body'>>(requests: T[], tokens: number): T[] {
  const each = Math.max(Math.floor(tokens / requests.length / 2) - 80, MIN_BODY_TOKENS)
  // Each request takes more than ten tokens, so those beyond this many cannot fit.
  const shortened = requests.slice(0, Math.ceil(tokens / 10)).map((request) => ({
    ...request,
    url: clipToTokens(request.url, each / 2 + MIN_BODY_TOKENS),
    ...(request.headers && { headers: cutToTokens(request.headers, each / 2 + MIN_BODY_TOKENS) }),
    ...(request.body !== undefined && { body: cutToTokens(request.body, each) }),
  }))
  return takeFitting(shortened, tokens)
}

/** The hint has the first claim, because it ends with the run's warnings, while a long message ends in a quotation. */
function fitError(error: Failure, tokens: number): Failure {
  const room = tokens - 24
  const hint = error.hint && clipToTokens(error.hint, room - Math.min(countJsonTokens(error.message), room / 3))
  return { ...error, message: clipToTokens(error.message, room - countJsonTokens(hint ?? '')), ...(hint && { hint }) }
}

function countByStatus(writes: WriteReport[]): string {
  const counts = new Map<string, number>()
  for (const write of writes) {
    const status = isErrorStatus(Number(write.status)) ? String(write.status) : formatStatus(write)
    counts.set(status, (counts.get(status) ?? 0) + 1)
  }
  return [...counts].map(([status, count]) => `${count} × ${status}`).join(', ')
}

const describeKept = ({ id, reason }: Kept): string =>
  id
    ? `await results.get('${id}') in a later script gives all of it.`
    : `The store could not keep the whole${reason ? `: ${reason}` : ''}.`

/** Cuts an answer down to `tokens`. Every cut is marked, and a cut result or list of writes is stored in full. */
export async function fitAnswer(whole: ExecuteAnswer, tokens: number, keep: KeepResult): Promise<ExecuteAnswer> {
  if (isSurelyWithin(whole, tokens)) return whole
  const needs = PARTS.filter((part) => whole[part] !== undefined).map((part) => {
    const fits = cutToTokens(whole[part], tokens) === whole[part]
    return { part, need: fits ? countJsonTokens(whole[part]) : Infinity }
  })
  const frame = countJsonTokens({ ...whole, ...Object.fromEntries(needs.map(({ part }) => [part, 0])) })
  if (needs.reduce((sum, { need }) => sum + need, frame) <= tokens) return whole

  const answer = { ...whole }
  const notes: string[] = []
  const stored: { result?: Kept; writes?: Kept } = {}
  let left = Math.max(tokens - frame - RESERVED_TOKENS, 40)
  let weight = needs.reduce((sum, { part }) => sum + WEIGHTS[part], 0)
  for (const { part, need } of needs.sort((a, b) => a.need / WEIGHTS[a.part] - b.need / WEIGHTS[b.part] || 0)) {
    const room = Math.floor((left * WEIGHTS[part]) / weight)
    const { logs, writes, pending, plan, error, hint } = whole
    if (need > room) {
      if (part === 'result') {
        const json = JSON.stringify(whole.result)
        answer.result = cutToTokens(whole.result, room)
        stored.result = await keep(json, part)
        const size = Math.round((estimateTokens(json.slice(0, 50_000)) * json.length) / Math.min(json.length, 50_000))
        notes.push(`${RESULT_NOTE} (about ${size} tokens) is cut where "…" shows. ${describeKept(stored.result)}`)
      } else if (part === 'writes' && writes) {
        answer.writes = fitRequests(sortFailuresFirst(writes), room)
        stored.writes = await keep(JSON.stringify(writes), part)
        const counts = `${answer.writes.length} of ${writes.length} (${countByStatus(writes)})`
        notes.push(`writes is cut to ${counts}. ${describeKept(stored.writes)}`)
      } else if (part === 'pending' && pending) {
        answer.pending = fitRequests(pending, room)
        const counts = `${answer.pending.length} of ${pending.length}`
        notes.push(`pending shows ${counts} requests, cut where "…" shows. A decision covers them whole.`)
      } else if (part === 'plan' && plan) {
        answer.plan = { ...plan, writes: takeFitting(plan.writes, room - 10) }
        notes.push(`plan shows ${answer.plan.writes.length} of ${plan.writes.length} operations.`)
      } else if (part === 'logs' && logs) answer.logs = fitLogs(logs, room)
      else if (part === 'hint' && hint) answer.hint = clipToTokens(hint, room)
      else if (error) answer.error = fitError(error, room)
    }
    left -= countJsonTokens(answer[part])
    weight -= WEIGHTS[part]
  }
  // If the result was cut, the id is taken for the result's, so it must not be that of the writes.
  const id = (stored.result ?? stored.writes)?.id
  return notes.length > 0 ? { ...answer, truncated: { ...(id && { id }), note: notes.join(' ') } } : answer
}
