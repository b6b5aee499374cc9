import { formatCount } from '../../common/values.ts'
import { formatCell, type Group, groupRequests, listChanges, type Row } from '../../runs/review/groups.ts'
import { formatGroupCount, formatGroupHeading } from '../../runs/review/lines.ts'
import { type Approval, explainPlan, listRequests, MAY_REPEAT_WARNING } from '../../runs/review/plan.ts'
import { formatTally } from '../../runs/review/tally.ts'
import type { Pause } from '../../runs/types.ts'
import { type Line, styled } from '../terminal/output.ts'
import { splitLines } from '../terminal/text.ts'
import { formatWrites, valueLines } from './run.ts'
import { MAX_CELL_WIDTH, tableLines } from './table.ts'

/** At a prompt, a longer table would push the counts off the screen. */
const ROWS_AT_PROMPT = 8

/** Puts a bar before each line, so that a script's text cannot pass for Keyhole's own. */
const quote = (lines: Line[]): Line[] => lines.map((line) => [styled('dim', '    │ '), ...[line].flat()])

function formatRequest({ number, request }: Row): Line[] {
  const { api, summary, method, url, headers = {}, body, item } = request
  return [
    '',
    [`  ${number}. `, styled('bold', `${method} ${url}`)],
    `    ${summary ? `${api}: ${summary}` : api}`,
    ...(item?.name ? [`    Item: ${JSON.stringify(item.name)}`] : []),
    ...listChanges(request).map(({ name, before, value }) => `    Changes ${name}: ${before} → ${value}`),
    ...Object.entries(headers).map(([name, value]) => styled('dim', `    ${name}: ${value}`)),
    ...(body === undefined ? [] : quote(valueLines(body))),
  ]
}

/** With `maxRows`, long cells are cut too. */
function formatGroup(group: Group, maxRows?: number): Line[] {
  const { shared, columns, rows } = group
  if (rows.length === 1) return rows.flatMap(formatRequest)
  const hasNames = rows.some(({ request }) => request.item?.name)
  const shown = rows.slice(0, maxRows).map(({ number, target, request, cells }) => {
    return [number, target, ...(hasNames ? [request.item?.name] : []), ...cells.map(formatCell)]
  })
  const headings = ['#', 'request', ...(hasNames ? ['item'] : []), ...columns]
  const table = tableLines(shown, undefined, { headings, maxWidth: maxRows ? MAX_CELL_WIDTH : Infinity })
  return [
    '',
    ['  ', styled('bold', formatGroupHeading(group))],
    ...shared.map(({ name, value }) => `    In each, ${name}: ${value}`),
    ...quote(table),
    ...(rows.length > shown.length ? [`    … and ${(rows.length - shown.length).toLocaleString('en')} more`] : []),
  ]
}

function formatApproval(approval: Approval, isBrief: boolean): Line[] {
  const total = listRequests(approval).length
  const groups = groupRequests(approval)
  const counts = groups.map((group) => styled(group.isDeletion ? 'red' : 'bold', `  ${formatGroupCount(group)}`))
  const note = explainPlan(approval, isBrief ? '[a]' : '--similar')
  return [
    styled('yellow', `The script wants to send ${formatCount(total, 'request')}:`),
    ...(total > 1 ? counts : []),
    ...groups.flatMap((group) => formatGroup(group, isBrief ? ROWS_AT_PROMPT : undefined)),
    ...(approval.mayRepeat ? ['', styled('red', MAY_REPEAT_WARNING)] : []),
    ...(note ? ['', styled('yellow', note)] : []),
    '',
  ]
}

/** Shows what the user needs in order to decide. Nothing is cut unless `isBrief`, for a prompt that can list the rest. */
export function formatPause(pause: Pause, { isBrief = false } = {}): Line[] {
  const { writes } = pause
  const heading = `This run has already written: ${formatTally(writes)}`
  const written = writes.length > 0 ? [heading, ...formatWrites(writes, isBrief ? ROWS_AT_PROMPT : undefined), ''] : []
  if (pause.kind === 'approval') return [...written, ...formatApproval(pause, isBrief)]
  if (pause.kind === 'sign-in')
    return [...written, styled('yellow', `The script needs you to sign in to ${pause.api}.`)]
  const choices = (pause.choices ?? []).map((choice, index) => `  ${index + 1}. ${choice}`)
  return [
    ...written,
    styled('yellow', pause.api ? `The server ${pause.api} asks:` : 'The script asks:'),
    ...quote(splitLines(pause.message)),
    ...choices,
  ]
}

/** Says in a few words what a run is waiting for. */
export function summarizePause(pause: Pause): string {
  if (pause.kind === 'sign-in') return `a sign-in to ${pause.api}`
  if (pause.kind === 'question') return `an answer: ${pause.message}`
  const [first, ...more] = listRequests(pause)
  return `${more.length > 0 ? `${more.length + 1} requests, from ` : ''}${first?.method} ${first?.url}`
}
