import { formatCount } from '../../common/values.ts'
import type { Pause, PendingRequest } from '../../runs/types.ts'
import { type Line, styled } from '../terminal/output.ts'
import { splitLines } from '../terminal/text.ts'
import { formatWrites, valueLines } from './run.ts'

/** Puts a bar before each line, so that a script's text cannot pass for Keyhole's own. */
const quote = (lines: string[]): Line[] => lines.map((line) => [styled('dim', '    │ '), line])

function formatRequest({ api, summary, method, url, headers = {}, body }: PendingRequest): Line[] {
  return [
    '',
    ['  ', styled('bold', `${method} ${url}`)],
    `    ${summary ? `${api}: ${summary}` : api}`,
    ...Object.entries(headers).map(([name, value]) => styled('dim', `    ${name}: ${value}`)),
    ...(body === undefined ? [] : quote(valueLines(body))),
  ]
}

/** Shows everything that the user needs in order to decide. Nothing is truncated. */
export function formatPause(pause: Pause): Line[] {
  const written = pause.writes.length > 0 ? ['This run has already written:', ...formatWrites(pause.writes), ''] : []
  if (pause.kind === 'sign-in')
    return [...written, styled('yellow', `The script needs you to sign in to ${pause.api}.`)]
  if (pause.kind === 'question') {
    const choices = (pause.choices ?? []).map((choice, index) => `  ${index + 1}. ${choice}`)
    return [...written, styled('yellow', 'The script asks:'), ...quote(splitLines(pause.message)), ...choices]
  }
  const heading = styled('yellow', `The script wants to send ${formatCount(pause.pending.length, 'request')}:`)
  return [...written, heading, ...pause.pending.flatMap(formatRequest), '']
}

/** Says in a few words what a run is waiting for. */
export function summarizePause(pause: Pause): string {
  if (pause.kind === 'sign-in') return `a sign-in to ${pause.api}`
  if (pause.kind === 'question') return `an answer: ${pause.message}`
  const [first, ...more] = pause.pending
  return `${more.length > 0 ? `${more.length + 1} requests, from ` : ''}${first?.method} ${first?.url}`
}
