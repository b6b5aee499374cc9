import type { Failure, KeyholeError } from '../common/errors.ts'
import type { Lease } from '../store/types.ts'
import { keepAndFit } from './answer/keep.ts'
import { endOutcome, pauseOutcome, resumableErrorOutcome, runningOutcome } from './answer/outcomes.ts'
import type { RunContext } from './context.ts'
import { EventLoop, type Stop, Suspended } from './event-loop.ts'
import { toFailure } from './failures.ts'
import { Superseded } from './journal/log-writer.ts'
import type { PausedScripts } from './paused-scripts.ts'
import { type PreparedPause, preparePause } from './prepare-pause.ts'
import type { RunningScript } from './running-script.ts'
import { ServerQuestions } from './server-questions.ts'
import { StoreRetry } from './store-retry.ts'
import type { FrontOptions, RunOutcome } from './types.ts'

const FINISHED = new Error('the run has stopped')
/** How long an ending is kept for a client that may repeat its call, but has no handle. */
const REPEATED_CALL_SECONDS = 120

/** For a run whose journal was lost before any client got its handle. Only this answer can report its writes. */
const LOST_RECORDS: Failure = {
  code: 'unavailable',
  message: "The store restarted and lost this run's records, so the run was stopped",
  hint: 'Run a new script for what is left to do.',
}

interface Options extends Pick<FrontOptions, 'beforeFirstWrite'> {
  pausedScripts: PausedScripts
  /** The lease of a run that is resumed. */
  lease?: Lease
}

/**
 * Keeps one run durable: it holds the lease, and stores the pause or ending at which `EventLoop` stops.
 * Until a client has the run's handle, the store holds only what the run's writes need. After that, a client is never
 * told of an ending that a replay elsewhere could undo, except for a result that needed only reads.
 */
export class DurableRun {
  /** Resolves once the outcome is stored (if it needs to be) or storing it has failed. Never rejects. */
  readonly outcome: Promise<RunOutcome>
  /** Resolves once this process has nothing more to store for the run, and has released its lease. */
  readonly released: Promise<void>
  readonly context: RunContext
  readonly questions: ServerQuestions
  isSuspended = false
  readonly #script: RunningScript
  readonly #loop: EventLoop
  readonly #lookingAhead = new AbortController()
  #lease: Promise<Lease | undefined>
  #storeRetry: StoreRetry | undefined
  #announcing: Promise<void> | undefined
  #cancellation: KeyholeError | undefined
  #stopped = false

  constructor(context: RunContext, script: RunningScript, { pausedScripts, lease, beforeFirstWrite }: Options) {
    this.context = context
    if (beforeFirstWrite) context.beforeWrite = () => this.#announce(beforeFirstWrite)
    this.questions = new ServerQuestions(context, script.transcript, () => this.#persist())
    if (context.canAsk) context.ask = (...question) => this.questions.ask(...question)
    this.#lease = Promise.resolve(lease)
    this.#script = script
    this.#loop = new EventLoop(context, script)
    if (context.journal.queued.size > 0) void context.beforeWrite?.()
    const handled = this.#loop.runUntilStop().then(async (stop) => {
      await this.questions.close()
      const outcome = await this.#handleStop(stop)
      if (outcome.pause) pausedScripts.add(context.caller.user, context.id, script)
      else script.close(FINISHED)
      return outcome
    })
    this.released = handled.then(async () => {
      await this.#storeRetry?.done
      await this.#lease.then((held) => held?.release()).catch(() => {})
    })
    this.outcome = handled.then(async (outcome) => {
      if (!this.#storeRetry) await this.released
      return outcome
    })
  }

  cancel(reason: KeyholeError): void {
    this.#cancellation ??= reason
    this.#loop.interrupt(reason)
    this.#lookingAhead.abort()
  }

  /** Stops the run, and stores it for a later resume. */
  suspend(): void {
    this.isSuspended = true
    this.context.published = true
    this.#loop.interrupt(new Suspended())
    this.#lookingAhead.abort()
  }

  /** Retries a failed save now. Returns true if the store has caught up, and so should be asked instead. */
  async retryStore(): Promise<boolean> {
    const done = await this.#storeRetry?.attempt().then(
      () => true,
      (error: unknown) => error instanceof Superseded,
    )
    if (done) await this.released
    return done === true
  }

  /** Waits for the run to stop, and retries a failed save one last time. */
  async close(): Promise<void> {
    await this.outcome
    await this.#storeRetry?.abandon()
    await this.released
  }

  /** Returns the answer for a client that cannot wait any longer. */
  async answerRunning(): Promise<RunOutcome> {
    if (this.#stopped) return this.outcome
    const { id, journal } = this.context
    this.context.published = true
    // If the store is down, only this process can resume the run, which is better than stopping it.
    await this.#takeLease()
      .then(() => (this.#stopped ? undefined : journal.writer.save()))
      .catch(() => {})
    return runningOutcome(id, journal.calls)
  }

  /** A repeated call may reach another gateway, so the run takes its lease before anyone is told its id. */
  #announce(tell: (run: string) => Promise<void>): Promise<void> {
    this.#announcing ??= this.#takeLease()
      .then(() => tell(this.context.id))
      // If the store is down, recording the write fails too, and reports that.
      .catch(() => {})
    return this.#announcing
  }

  async #takeLease(): Promise<void> {
    const { id, runStore } = this.context
    const acquiring = this.#lease.then((held) => held ?? runStore.lease(id))
    this.#lease = acquiring.catch(() => undefined)
    await acquiring
  }

  /** Stores the run, so that any gateway that shares the store can resume it. */
  async #persist(): Promise<void> {
    await this.#takeLease()
    await this.context.journal.writer.save()
  }

  async #handleStop(stop: Stop): Promise<RunOutcome> {
    const { id, journal, services } = this.context
    try {
      // Looking ahead takes a while, during which a client that cannot wait is still told that the run is running.
      const prepared = stop.kind === 'held' && (await preparePause(stop.held, this.context, this.#lookingAhead.signal))
      this.#stopped = true
      if (prepared)
        return await (this.#cancellation ? this.#end(this.#cancellation.toFailure()) : this.#pause(prepared))
      if (stop.kind === 'ended') return await this.#end(stop.failure)
      if (stop.kind === 'blocked') return await this.#keep(stop.failure)
      if (stop.kind === 'suspended') await this.#persist()
    } catch (error) {
      this.#stopped = true
      if (!(error instanceof Superseded)) {
        const failure = toFailure(error, services.log)
        const canWait = this.context.published && stop.kind !== 'ended' && failure.code === 'unavailable'
        return canWait ? this.#keep(failure) : this.#end(failure)
      }
    }
    if (journal.epochChanges > 0 && !this.context.published) return this.#end(LOST_RECORDS)
    // The run was suspended or superseded, so another gateway will finish it.
    return runningOutcome(id, journal.calls)
  }

  /** Keeps a run that cannot continue now, for a later resume. */
  async #keep(failure: Failure): Promise<RunOutcome> {
    const { id, journal } = this.context
    await this.#storeOrRetry(() => this.#persist()).catch(() => {})
    return keepAndFit(this.context, resumableErrorOutcome(id, failure, journal))
  }

  /** If `store` fails, this throws and keeps retrying in the background. */
  async #storeOrRetry(store: () => Promise<void>): Promise<void> {
    const retry = new StoreRetry(store, this.context.services.snapshot().config.limits.keepSeconds)
    await retry.attempt().catch((error: unknown) => {
      if (!(error instanceof Superseded)) this.#storeRetry = retry
      throw error
    })
  }

  async #pause({ pause, record }: PreparedPause): Promise<RunOutcome> {
    const { id, journal, runStore, services } = this.context
    const { config } = services.snapshot()
    const until = Date.now() + config.limits.keepSeconds * 1000
    journal.add({ type: 'pause', ...this.#loop.clock.times, until, ...record })
    await this.#persist()
    const outcome = await keepAndFit(this.context, pauseOutcome(journal, this.#script.transcript, pause, config))
    await runStore.write('paused', id, outcome)
    return outcome
  }

  async #end(failure?: Failure): Promise<RunOutcome> {
    const { id, journal, runStore, services } = this.context
    const outcome = await keepAndFit(this.context, endOutcome(journal, this.#script.transcript, failure))
    const { published } = this.context
    const othersMayResume = published && journal.writer.mayBeStored
    if (!othersMayResume) this.#auditEnd(outcome)
    try {
      await this.#storeOrRetry(async () => {
        // A gateway that stalled past its lease must not overwrite the true ending with its stale one.
        if (othersMayResume) await journal.writer.saveEnd()
        if (published) await runStore.write('ended', id, outcome)
        else if (this.#announcing) await runStore.write('ended', id, outcome, REPEATED_CALL_SECONDS)
        if (othersMayResume) this.#auditEnd(outcome)
        await journal.writer.discard()
      })
    } catch (error) {
      if (error instanceof Superseded) return runningOutcome(id, journal.calls)
      // A replay of a successful run that only read could change nothing, so its answer need not wait for the store.
      const isHarmlessToReplay = !outcome.answer.error && journal.writes.length === 0
      if (!othersMayResume || isHarmlessToReplay) return outcome
      const cause = toFailure(error, services.log)
      const message = `The run's answer is held back until it can be recorded. ${cause.message}`
      return keepAndFit(this.context, resumableErrorOutcome(id, { ...cause, message }, journal))
    }
    return outcome
  }

  #auditEnd({ answer }: RunOutcome): void {
    const { id, journal, services, caller } = this.context
    services.audit({
      event: 'end',
      user: caller.user,
      run: id,
      status: answer.status === 'ok' ? 'ok' : 'error',
      error: answer.error?.code,
      calls: journal.calls,
      ms: this.#loop.clock.elapsed,
      fetchedBytes: journal.fetchedBytes,
      returnedBytes: Buffer.byteLength(JSON.stringify(answer)),
    })
  }
}
