import type { Failure } from '../../common/errors.ts'
import { isErrorStatus, isSuccess } from '../../common/success.ts'
import { formatCount } from '../../common/values.ts'
import type { Config } from '../../config/schema.ts'
import { parseBounded } from '../bounded-json.ts'
import type { Journal } from '../journal/journal.ts'
import { type Approval, hasPlan, MAY_REPEAT_WARNING, summarizePlan } from '../review/plan.ts'
import { formatTally } from '../review/tally.ts'
import type { Transcript } from '../transcript.ts'
import type { ExecuteAnswer, Pause, RunOutcome, WriteReport } from '../types.ts'
import { emptyHint, MASKED_HINT, shapeHint } from './hints.ts'
import { countUnsent } from './unsent.ts'

/** The view of a paused run shows only its latest requests, so that each pause costs the same. */
const PAUSED_VIEW_REQUESTS = 200
const LOST_RECORDS_HINT = 'The store restarted or failed over. Writes that are not listed may already have been sent.'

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

function warnOfUnsent(notSent: number): string | false {
  const count = formatCount(notSent, 'approved or queued write')
  return notSent > 0 && `${count} ${notSent === 1 ? 'was' : 'were'} not sent, so the job may be unfinished.`
}

/** Says how far a run got before it met a limit. The failure's message has the limit's key. */
function describeProgress({ message }: Failure, { calls, writes }: Journal): string | undefined {
  const key = /\blimits\.\w+/.exec(message)?.[0]
  const tally = writes.length > 0 ? ` (writes: ${formatTally(writes)})` : ''
  return key && `The run got as far as ${formatCount(calls, 'API call')}${tally}. The operator can raise ${key}.`
}

function explainApproval(approval: Approval, { approver }: Config): (string | false)[] {
  const { plan, mayRepeat } = approval
  const isDependent = plan !== undefined && (plan.usesWriteResults || plan.end === 'needsWriteResult')
  return [
    mayRepeat ? MAY_REPEAT_WARNING : 'Not sent yet.',
    approver === 'agent'
      ? 'Call execute with { resume: run, decision }.'
      : 'Only the user can approve. Give them the url, then call execute with { resume: run }.',
    approver === 'agent' && hasPlan(approval) && 'approve_plan sends the whole plan, and approve only what is pending.',
    isDependent && 'The script uses the results of its writes, so it may ask again: approve_similar asks less often.',
  ]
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
  const notSent = countUnsent(journal)
  const progress = { ...getProgress(journal, logs), ...(notSent > 0 && { notSent }) }
  const warning = warnOfWrites(journal.writes, failure !== undefined)
  const view = { displays, requests: journal.timeline, ...(returned?.isBytes && { resultIsBytes: true }) }
  const warnings = [
    journal.epochChanges > 0 && LOST_RECORDS_HINT,
    warnOfUnsent(notSent),
    ...listWarnings(journal, transcript),
  ]
  const error = failure && {
    ...failure,
    ...joinHints(failure.hint, describeProgress(failure, journal), ...warnings, warning),
  }
  if (error) return { answer: { status: 'error', error, ...progress }, view }

  // A script that logs or writes often returns nothing on purpose, and one that ends on its workers a list of nothing.
  const isNothing = returned?.json === 'null' || (progress.writes && /^\[null(,null)*\]$/.test(returned?.json ?? ''))
  const isSuspect = returned?.blank && (!isNothing || (!progress.logs && !progress.writes))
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
  // Files are handed over once, when the run ends.
  const displays = transcript.displays.filter(({ kind }) => kind !== 'file')
  const view = { displays, requests: journal.timeline.slice(-PAUSED_VIEW_REQUESTS) }
  if (pause.kind === 'question') {
    const next = config.forms ? 'Call' : 'Give them the url, then call'
    const hint = `The script waits for the user to answer ${pause.api ? `a question from the server ${pause.api}` : 'its question'}. ${next} execute with { resume: run }.`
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
  const pending = pause.pending.map(({ summary: _summary, item: _item, ...request }) => request)
  const plan = summarizePlan(pause)
  return {
    answer: {
      status: 'needs_approval',
      run,
      pending,
      ...(plan && { plan }),
      ...progress,
      ...joinHints(...explainApproval(pause, config), ...listWarnings(journal, transcript)),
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
