import { setTimeout as sleep } from 'node:timers/promises'
import type { Caller } from '../common/caller.ts'
import { KeyholeError } from '../common/errors.ts'
import { clip, timerDelay } from '../common/values.ts'
import type { Lease } from '../store/types.ts'
import { Admission } from './admission.ts'
import { resumableErrorOutcome, runningOutcome } from './answer/outcomes.ts'
import type { ExecuteCall, RunServices } from './context.ts'
import { DurableRun } from './durable-run.ts'
import { toFailure } from './failures.ts'
import { RunFiles } from './files/run-files.ts'
import type { Journal } from './journal/journal.ts'
import { Superseded } from './journal/log-writer.ts'
import { RunStore, toRunId } from './journal/run-store.ts'
import { PausedScripts } from './paused-scripts.ts'
import type { Pauses } from './pauses.ts'
import { newId, randomWords } from './random.ts'
import { reopenJournal, tryEndPause } from './resume.ts'
import { listApis, RunningScript } from './running-script.ts'
import type { Slot } from './slots.ts'
import type { ExecuteInput, FrontOptions, Pause, Plan, RunOptions, RunOutcome } from './types.ts'

const POLL_MS = 200
const PROGRESS_MS = 2000

const cancelledError = (): KeyholeError => new KeyholeError('declined', 'The run was cancelled')
const closingError = (): KeyholeError =>
  new KeyholeError('unavailable', 'The gateway is shutting down', 'Retry in 5 s.')

/**
 * Serves `execute` for all runs of a gateway. It admits a new run or resumes one from the store, creates a `DurableRun`
 * for it, and waits for the outcome as long as the client can.
 */
export class RunManager {
  readonly admission = new Admission(() => this.#services.snapshot().config.limits)
  readonly #services: RunServices
  readonly #pauses: Pauses
  readonly #active = new Map<string, DurableRun>()
  readonly #pausedScripts = new PausedScripts()
  #closing = false

  constructor(services: RunServices, pauses: Pauses) {
    this.#services = services
    this.#pauses = pauses
  }

  async execute(input: ExecuteInput, caller: Caller, options: RunOptions & FrontOptions): Promise<RunOutcome> {
    const { limits } = this.#services.snapshot().config
    const began = Date.now()
    const runStore = new RunStore(this.#services.store, caller.user, limits)
    const { deadline = began + limits.waitSeconds * 1000 } = options
    const call = { ...options, caller, runStore, began, deadline }
    try {
      return await (input.resume ? this.#resume(input.resume, input, call) : this.#start(input, call))
    } catch (error) {
      const failure = toFailure(error, this.#services.log)
      if (!input.resume || failure.code !== 'unavailable') return { answer: { status: 'error', error: failure } }
      return resumableErrorOutcome(clip(input.resume, 60), failure)
    }
  }

  /** Runs that outlast `drainSeconds` are left in the store for another gateway, if a client can resume them. */
  async close(drainSeconds: number): Promise<void> {
    this.#closing = true
    this.admission.refuseWaiting(closingError())
    const outcomes = [...this.#active.values()].map(({ outcome }) => outcome)
    await Promise.race([Promise.all(outcomes), sleep(drainSeconds * 1000, undefined, { ref: false })])
    for (const run of this.#active.values()) {
      if (run.context.published || drainSeconds > 0) run.suspend()
      else run.cancel(closingError())
    }
    await Promise.all([...this.#active.values()].map((run) => run.close()))
    this.#pausedScripts.close()
  }

  async #start({ code, dryRun = false }: ExecuteInput, call: ExecuteCall): Promise<RunOutcome> {
    const { config, recipes } = this.#services.snapshot()
    if (!code?.trim()) {
      throw new KeyholeError('invalid_request', 'execute needs `code`, or `resume` with the `run` of an earlier answer')
    }
    if (Buffer.byteLength(code) > config.limits.scriptKb * 1024) {
      const hint = 'Fetch or compute data in the script instead of writing it out.'
      throw new KeyholeError(
        'limit_exceeded',
        `A script may be ${config.limits.scriptKb} KB long (limits.scriptKb)`,
        hint,
      )
    }
    const slot = await this.#admit(call)
    const id = newId('r')
    const seed = randomWords(4)
    const script = { code, seed, now: Date.now(), ...listApis(config), recipes: [...recipes.keys()] }
    this.#services.audit({ event: 'run', user: call.caller.user, run: id, code, dryRun })
    const journal = call.runStore.newJournal(id, { type: 'start', script, dryRun })
    return this.#waitFor(this.#activate(id, this.#createScript(journal), call, slot), call)
  }

  async #resume(handle: string, { decision, code, dryRun }: ExecuteInput, call: ExecuteCall): Promise<RunOutcome> {
    const { caller, runStore } = call
    const { user } = caller
    const id = toRunId(handle)
    if (code?.trim() || dryRun) {
      const hint = 'Send { resume } alone to go on with that run, or { code } alone to start a new one.'
      throw new KeyholeError('invalid_request', '`resume` goes with neither `code` nor `dryRun`', hint)
    }
    let shouldCancel = false
    if (decision === 'decline' || (decision && this.#services.snapshot().config.approver === 'agent')) {
      // The handle of a `running` answer names no pause. The user was shown nothing, so it can only decline.
      const current = decision === 'decline' && handle === id ? await runStore.read('paused', id) : undefined
      const decided = await this.#pauses.decide(user, current?.pause?.run ?? handle, decision, 'agent')
      // If there is no pause to decline, declining cancels the run itself.
      shouldCancel = decision === 'decline' && handle === id && !decided
    }
    const waitFor = (run: DurableRun): Promise<RunOutcome> => {
      if (!shouldCancel) return this.#reportQuestionOrWait(run, handle, call)
      run.cancel(cancelledError())
      return this.#waitFor(run, call)
    }
    for (let polls = 1; ; polls++) {
      if (this.#active.get(id)?.isSuspended) await this.#active.get(id)?.outcome
      const active = this.#active.get(id)
      if (active?.context.caller.user === user && !(await active.retryStore())) return waitFor(active)
      const ended = await runStore.read('ended', id)
      if (ended) return ended
      const paused = await runStore.read('paused', id)
      const pause = paused?.pause
      const isPaused =
        pause && !(await runStore.isFromEarlierEpoch(pause)) && !(await tryEndPause(pause, call, this.#services))
      if (isPaused && this.#shouldReport(pause, handle, call)) return paused
      const mustReturn = call.signal?.aborted || this.#closing
      if (!isPaused && !mustReturn) {
        const resumed = await this.#takeOver(id, call, pause)
        if (resumed) return waitFor(resumed)
      }
      if (Date.now() >= call.deadline || mustReturn) return isPaused ? paused : runningOutcome(id)
      if (polls % (PROGRESS_MS / POLL_MS) === 0) this.#reportProgress(call, paused?.answer.calls ?? 0)
      await sleep(POLL_MS)
    }
  }

  /** Whether a resume answers with an undecided pause at once. The handle of an earlier pause always does. */
  #shouldReport({ run, kind }: Pause, handle: string, { reportPause }: ExecuteCall): boolean {
    const isAskedByClient = kind === 'question' && this.#services.snapshot().config.forms
    return reportPause || run !== handle || isAskedByClient
  }

  /** Resumes a run that is in this process. It may be waiting for the answer to a server's question. */
  async #reportQuestionOrWait(run: DurableRun, handle: string, call: ExecuteCall): Promise<RunOutcome> {
    const question = run.questions.open
    const pause = question?.pause
    if (pause && !(await tryEndPause(pause, call, this.#services)) && this.#shouldReport(pause, handle, call))
      return question
    const next = run.questions.open
    return next && next !== question ? next : this.#waitFor(run, call)
  }

  /** Loads a run from the store, unless another gateway holds its lease. */
  async #takeOver(id: string, call: ExecuteCall, pause: Pause | undefined): Promise<DurableRun | undefined> {
    const lease = await call.runStore.lease(id)
    if (!lease) return undefined
    const kept = this.#pausedScripts.take(call.caller.user, id)
    let run: DurableRun | undefined
    try {
      const journal = await reopenJournal(call.runStore, id, { pause, inMemory: kept?.journal })
      if (!journal) return undefined
      const resumed = { lease, previousPlan: pause?.kind === 'approval' ? pause.plan : undefined }
      const slot = await this.#admit(call)
      run = this.#activate(id, kept?.journal === journal ? kept : this.#createScript(journal), call, slot, resumed)
      return run
    } catch (error) {
      if (error instanceof Superseded) return undefined
      throw error
    } finally {
      if (run?.context.journal !== kept?.journal) kept?.close(new Superseded())
      if (!run) await lease.release().catch(() => {})
    }
  }

  async #admit({ caller, signal }: ExecuteCall): Promise<Slot> {
    if (signal?.aborted) throw cancelledError()
    if (this.#closing) throw closingError()
    try {
      return await this.admission.enter(caller.user, signal)
    } catch (error) {
      const reason = toFailure(error, this.#services.log).message
      this.#services.audit({ event: 'refusal', user: caller.user, reason })
      throw error
    }
  }

  #createScript(journal: Journal): RunningScript {
    return new RunningScript(journal, this.#services.pool, this.#services.snapshot().config.limits)
  }

  #activate(
    id: string,
    script: RunningScript,
    { caller, runStore, trace, canAsk = false, beforeFirstWrite }: ExecuteCall,
    slot: Slot,
    { lease, previousPlan }: { lease?: Lease; previousPlan?: Plan } = {},
  ): DurableRun {
    const { journal } = script
    const services = this.#services
    const isDry = journal.start.dryRun
    const files = new RunFiles(services.snapshot().config, caller.user, { isDry })
    const published = lease !== undefined
    const context = { id, caller, journal, runStore, services, files, trace, canAsk, isDry, published, previousPlan }
    const run = new DurableRun({ ...context, slot }, script, {
      pausedScripts: this.#pausedScripts,
      lease,
      beforeFirstWrite,
    })
    this.#active.set(id, run)
    void run.outcome.then(slot.release)
    void run.released.then(() => this.#active.get(id) === run && this.#active.delete(id))
    return run
  }

  /** Waits for a run in this process until it stops, a server asks something, or the call's deadline passes. */
  #waitFor(run: DurableRun, call: ExecuteCall): Promise<RunOutcome> {
    const { signal, deadline, onProgress } = call
    const cancel = (): void => {
      const { published, journal } = run.context
      if (call.suspendsOnAbort && (published || journal.queued.size > 0)) run.suspend()
      else run.cancel(cancelledError())
    }
    if (signal?.aborted) cancel()
    signal?.addEventListener('abort', cancel)
    const ticker = onProgress && setInterval(() => this.#reportProgress(call, run.context.journal.calls), PROGRESS_MS)
    let timer: NodeJS.Timeout | undefined
    let stopListening: (() => void) | undefined
    const interrupted = new Promise<RunOutcome>((resolve) => {
      stopListening = run.questions.listen(resolve)
      timer = setTimeout(() => resolve(run.answerRunning()), timerDelay(deadline - Date.now()))
    })
    return Promise.race([run.outcome, interrupted]).finally(() => {
      stopListening?.()
      clearTimeout(timer)
      clearInterval(ticker)
      signal?.removeEventListener('abort', cancel)
    })
  }

  #reportProgress({ onProgress, began }: ExecuteCall, calls: number): void {
    onProgress?.({ calls, seconds: Math.round((Date.now() - began) / 1000) })
  }
}
