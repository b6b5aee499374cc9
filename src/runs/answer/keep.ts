import { NoRoomError } from '../../store/types.ts'
import type { RunContext } from '../context.ts'
import type { Display, RunOutcome } from '../types.ts'
import { fitAnswer, type KeepResult, type Kept } from './budget.ts'

const describeUnkeptFile = ({ reason }: Kept): string =>
  `The store could not keep a file from display.file${reason ? `, because ${reason}` : ''}, so the user may be unable to open it.`

/** Fits an outcome's answer to the token budget. What does not fit, and the run's files, are kept in the store. */
export async function keepAndFit({ id, runStore, services }: RunContext, outcome: RunOutcome): Promise<RunOutcome> {
  const { answer: whole, view } = outcome
  const offered: string[] = []
  async function tryToKeep(keeping: Promise<string>): Promise<Kept> {
    try {
      offered.push(await keeping)
      return { id: offered.at(-1) }
    } catch (error) {
      return { reason: error instanceof NoRoomError ? error.message : 'it is unavailable or cannot be written to' }
    }
  }

  const displays: Display[] = []
  let hint: { hint: string } | undefined
  for (const display of view?.displays ?? []) {
    if (display.kind !== 'file') {
      displays.push(display)
      continue
    }
    const kept = await tryToKeep(runStore.keepFile(display, offered))
    displays.push({ ...display, id: kept.id })
    if (!kept.id) hint = { hint: [whole.hint, describeUnkeptFile(kept)].filter(Boolean).join(' ') }
  }
  // Each list of writes replaces the last, or a run with many pauses would fill the store with them.
  const keep: KeepResult = (json, part) =>
    tryToKeep(runStore.keepResult(json, offered, part === 'writes' ? id.replace(/^r/, 'k') : undefined))
  const answer = await fitAnswer({ ...whole, ...hint }, services.snapshot().config.limits.resultTokens, keep)
  const writes = answer.writes !== whole.writes && !outcome.pause && { writes: whole.writes }
  return { ...outcome, answer, ...(view && { view: { ...view, displays, ...writes } }) }
}
