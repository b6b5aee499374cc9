import { KeyholeError } from '../common/errors.ts'
import { clip } from '../common/values.ts'
import type { RunServices } from './context.ts'
import type { Journal } from './journal/journal.ts'
import type { Verdict } from './journal/records.ts'
import { handleOf, type RunStore } from './journal/run-store.ts'
import type { Pause } from './types.ts'

function unknownRun(handle: string): KeyholeError {
  const hint =
    'Pass `run` exactly as an earlier answer gave it. If it has expired, check what it wrote before starting anew.'
  return new KeyholeError('unknown_run', `There is no run "${clip(handle, 60)}"`, hint)
}

/** Whether a pause is over: a person has decided, has signed in, or turns out to be out of reach. */
export async function isOver(
  pause: Pause,
  { stored, services, user, canAsk }: { stored: RunStore; services: RunServices; user: string; canAsk: boolean },
): Promise<boolean> {
  if (await stored.readVerdict(pause.run)) return true
  let verdict: Verdict | undefined
  if (pause.kind === 'question' && !canAsk) verdict = { decision: 'cannot_ask' }
  if (pause.kind === 'sign-in' && (await services.isSignedIn(user, pause.api))) verdict = { decision: 'approve' }
  if (verdict) await stored.giveVerdict(pause.run, verdict)
  return verdict !== undefined
}

/**
 * The journal of a run that is ready to go on, with the verdict on its last pause in it. Undefined where the run has
 * ended or paused again since the caller looked. The caller holds the run's lease.
 */
export async function reopenJournal(stored: RunStore, id: string): Promise<Journal | undefined> {
  const journal = await stored.readJournal(id)
  if (await stored.read('ended', id)) return undefined
  if (!journal) throw unknownRun(id)
  const last = journal.pauses.at(-1)
  if (last && !last.verdict) {
    if (last.until < Date.now()) throw unknownRun(id)
    const verdict = await stored.readVerdict(handleOf(id, journal.pauses.length))
    // Without a verdict or a stored pause, the gateway died while pausing, and the run must pause again.
    if (!verdict) return (await stored.read('paused', id)) ? undefined : journal
    journal.add({ type: 'verdict', verdict })
    await journal.save()
  }
  await stored.unpause(id)
  return journal
}
