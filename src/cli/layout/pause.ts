import { counted } from '../../common/values.ts'
import type { Pause, PendingRequest } from '../../runs/types.ts'
import { type Line, styled } from '../terminal/output.ts'
import { linesOf } from '../terminal/text.ts'
import { valueLines, writeLines } from './run.ts'

/** Puts a bar before each line, so that a script's text cannot pass for Keyhole's own. */
const quoted = (lines: string[]): Line[] => lines.map((line) => [styled('dim', '    │ '), line])

function requestLines({ api, summary, method, url, headers = {}, body }: PendingRequest): Line[] {
  return [
    '',
    ['  ', styled('bold', `${method} ${url}`)],
    `    ${summary ? `${api}: ${summary}` : api}`,
    ...Object.entries(headers).map(([name, value]) => styled('dim', `    ${name}: ${value}`)),
    ...(body === undefined ? [] : quoted(valueLines(body))),
  ]
}

/** Shows everything that the user needs in order to decide. Nothing is truncated. */
export function pauseLines(pause: Pause): Line[] {
  const written = pause.writes.length > 0 ? ['This run has already written:', ...writeLines(pause.writes), ''] : []
  if (pause.kind === 'sign-in')
    return [...written, styled('yellow', `The script needs you to sign in to ${pause.api}.`)]
  if (pause.kind === 'question') {
    const choices = (pause.choices ?? []).map((choice, at) => `  ${at + 1}. ${choice}`)
    return [...written, styled('yellow', 'The script asks:'), ...quoted(linesOf(pause.message)), ...choices]
  }
  const heading = styled('yellow', `The script wants to send ${counted(pause.pending.length, 'request')}:`)
  return [...written, heading, ...pause.pending.flatMap(requestLines), '']
}

/** Says in a few words what a run is waiting for. */
export function pauseSummary(pause: Pause): string {
  if (pause.kind === 'sign-in') return `a sign-in to ${pause.api}`
  if (pause.kind === 'question') return `an answer: ${pause.message}`
  const [first, ...more] = pause.pending
  return `${more.length > 0 ? `${more.length + 1} requests, from ` : ''}${first?.method} ${first?.url}`
}
