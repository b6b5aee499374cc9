import type { Failure } from '../../common/errors.ts'
import { isErrorStatus, isSuccess } from '../../common/success.ts'
import type { Config } from '../../config/schema.ts'
import { parseBounded } from '../bounded-json.ts'
import type { Journal } from '../journal/journal.ts'
import type { Transcript } from '../transcript.ts'
import type { ExecuteAnswer, Pause, RunOutcome, WriteReport } from '../types.ts'
import { emptyHint, MASKED_HINT, shapeHint } from './hints.ts'

/** Returns the fields that report a run's progress in any answer. Empty ones are left out. */
function getProgress(journal: Journal, logs: string[]): Pick<ExecuteAnswer, 'calls' | 'logs' | 'writes'> {
  const { calls, writes } = journal
  return { ...(calls > 0 && { calls }), ...(logs.length > 0 && { logs }), ...(writes.length > 0 && { writes }) }
}

function warnOfWrites(writes: WriteReport[], failed: boolean): string | undefined {
  if (writes.some(({ status }) => status === 'unknown')) {
    return 'A write with status "unknown" may have taken effect: read it back before sending it again.'
  }
  if (failed && writes.some(({ status }) => status === 'dry-run'))
    return 'In a dry run, each write gives the script {}.'
  const done = failed && writes.some((write) => write.status !== 'dry-run' && isSuccess(write))
  if (done) return 'The writes listed were sent: leave those that succeeded out of the next script.'
  // An error status is plain to see in `writes`, but a 200 or a 302 is easily taken for a success.
  const looksDone = writes.some((write) => write.failed && !isErrorStatus(Number(write.status)))
  return looksDone && !failed ? 'A write with failed: true did not succeed, whatever its status.' : undefined
}

const listWarnings = (journal: Journal, { readMasked }: Transcript): string[] =>
  readMasked ? [...journal.warnings, MASKED_HINT] : journal.warnings

/** An error's hint may also be among the run's warnings, and is then said once. */
const joinHints = (...hints: (string | undefined | false)[]): { hint?: string } => {
  const hint = [...new Set(hints)].filter(Boolean).join(' ')
  return hint ? { hint } : {}
}

export function endOutcome(journal: Journal, transcript: Transcript, failure?: Failure): RunOutcome {
  const { logs, displays, returned } = transcript
  const { code } = journal.start.script
  const progress = getProgress(journal, logs)
  const warning = warnOfWrites(journal.writes, failure !== undefined)
  const view = { displays, requests: journal.timeline }
  const warnings = listWarnings(journal, transcript)
  const error = failure && { ...failure, ...joinHints(failure.hint, ...warnings, warning) }
  if (error) return { answer: { status: 'error', error, ...progress }, view }

  // A script that logs or writes often returns nothing on purpose.
  const isSuspect = returned?.blank && (returned.json !== 'null' || (!progress.logs && !progress.writes))
  const shape = isSuspect && returned.clues && shapeHint(code, returned.clues)
  const problem =
    returned?.json === 'null' ? 'The script returned nothing, or NaN.' : 'The result holds undefined or NaN.'
  const unfinished =
    transcript.unfinished > 0 &&
    `The script returned with ${transcript.unfinished} calls or timers never awaited, and they were dropped. If their work matters, await it: forEach does not wait.`
  const empty = !returned?.blank && !unfinished && returned?.clues && emptyHint(code, returned.clues)
  const hint = joinHints(...warnings, shape && `${problem} ${shape}`, empty, unfinished, warning)
  return {
    answer: { status: 'ok', result: parseBounded(returned?.json ?? 'null', 'The result'), ...progress, ...hint },
    view,
  }
}

export function pauseOutcome(journal: Journal, transcript: Transcript, pause: Pause, config: Config): RunOutcome {
  const { run } = pause
  const progress = getProgress(journal, transcript.logs)
  const view = { displays: transcript.displays, requests: journal.timeline }
  if (pause.kind === 'question') {
    const hint = 'The script waits for the user to answer its question. Call execute with { resume: run }.'
    return { answer: { status: 'running', run, ...progress, hint }, pause, view }
  }
  if (pause.kind === 'sign-in') {
    const error: Failure = {
      code: 'auth_required',
      message: `The user has to sign in to ${pause.api}`,
      hint: 'Give them the url, then call execute with { resume: run }: the script goes on where it stopped.',
    }
    return { answer: { status: 'error', error, run, ...progress }, pause, view }
  }
  const hint =
    config.approver === 'agent'
      ? 'Not sent yet. Call execute with { resume: run, decision }.'
      : 'Not sent yet, and only the user can approve. Give them the url, then call execute with { resume: run }.'
  const pending = pause.pending.map(({ summary: _, ...request }) => request)
  return {
    answer: {
      status: 'needs_approval',
      run,
      pending,
      ...progress,
      ...joinHints(hint, ...listWarnings(journal, transcript)),
    },
    pause,
    view,
  }
}

export function runningOutcome(run: string, calls = 0): RunOutcome {
  const hint = 'It goes on in the background. Call execute with { resume: run } to wait for it.'
  return { answer: { status: 'running', run, ...(calls > 0 && { calls }), hint } }
}

/** Reports a run that cannot continue yet. A resume makes the remaining calls, so its script must not be resent. */
export function resumableErrorOutcome(run: string, failure: Failure, journal?: Journal): RunOutcome {
  const kept = 'The run is kept: call execute with { resume: run }, and do not send its script or its writes again.'
  const error = { ...failure, ...joinHints(failure.hint, kept) }
  return { answer: { status: 'error', error, run, ...(journal && getProgress(journal, [])) } }
}
