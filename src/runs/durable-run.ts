import { type Failure, KeyholeError } from '../common/errors.ts'
import type { Lease } from '../store/types.ts'
import { fitAnswer } from './answer/budget.ts'
import { endOutcome, pauseOutcome, resumableErrorOutcome, runningOutcome } from './answer/outcomes.ts'
import type { Held, RunContext } from './context.ts'
import { EventLoop, type Stop, Suspended } from './event-loop.ts'
import { toFailure } from './failures.ts'
import { Superseded } from './journal/journal.ts'
import { toHandle } from './journal/run-store.ts'
import { StoreRetry } from './store-retry.ts'
import type { Pause, RunOutcome } from './types.ts'

/** The user is asked one thing at a time. Sign-in comes first, so that nobody approves what cannot be sent. */
function selectCallsToAsk(held: Held[]): Held[] {
  const first = held.find(({ kind }) => kind === 'sign-in') ?? held.find(({ kind }) => kind === 'question')
  if (!first) return held
  return first.kind === 'sign-in'
    ? held.filter((other) => other.kind === 'sign-in' && other.api === first.api)
    : [first]
}

function describePause(asked: Held[], { id, journal }: RunContext): Pause {
  const number = journal.pauses.filter(({ verdict }) => verdict).length + 1
  const common = { run: toHandle(id, number), since: Date.now(), writes: journal.writes }
  const [first] = asked
  if (first?.kind === 'sign-in') return { ...common, kind: 'sign-in', api: first.api }
  if (first?.kind === 'question') return { ...common, kind: 'question', message: first.message, choices: first.choices }
  const pending = asked.flatMap((held) => (held.kind === 'approval' ? [held.request] : []))
  return { ...common, kind: 'approval', pending, code: journal.start.script.code }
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
  readonly #loop: EventLoop
  #lease: Promise<Lease | undefined>
  #storeRetry: StoreRetry | undefined
  #stopped = false

  constructor(context: RunContext, lease?: Lease) {
    this.context = context
    this.#lease = Promise.resolve(lease)
    this.#loop = new EventLoop(context)
    const handled = this.#loop.runUntilStop().then((stop) => this.#handleStop(stop))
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
    this.#loop.interrupt(reason)
  }

  suspend(): void {
    this.#loop.interrupt(new Suspended())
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
      .then(() => (this.#stopped ? undefined : journal.save()))
      .catch(() => {})
    return runningOutcome(id, journal.calls)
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
    await this.context.journal.save()
  }

  async #handleStop(stop: Stop): Promise<RunOutcome> {
    const { id, journal, services } = this.context
    this.#stopped = true
    try {
      if (stop.kind === 'ended') return await this.#end(stop.failure)
      if (stop.kind === 'held') {
        const blocked = stop.held.find((held) => held.kind === 'blocked')
        return await (blocked ? this.#keep(blocked.failure) : this.#pause(selectCallsToAsk(stop.held)))
      }
      if (stop.kind === 'suspended') await this.#persist()
    } catch (error) {
      if (!(error instanceof Superseded)) {
        const failure = toFailure(error, services.log)
        const canWait = this.context.published && stop.kind !== 'ended' && failure.code === 'unavailable'
        return canWait ? this.#keep(failure) : this.#end(failure)
      }
    }
    // The run was suspended or superseded, so another gateway will finish it.
    return runningOutcome(id, journal.calls)
  }

  /** Keeps a run that cannot continue now, for a later resume. */
  async #keep(failure: Failure): Promise<RunOutcome> {
    const { id, journal } = this.context
    await this.#storeOrRetry(() => this.#persist()).catch(() => {})
    return this.#fit(resumableErrorOutcome(id, failure, journal))
  }

  /** If `store` fails, this throws and keeps retrying in the background. */
  async #storeOrRetry(store: () => Promise<void>): Promise<void> {
    const retry = new StoreRetry(store, this.context.services.snapshot().config.limits.keepSeconds)
    await retry.attempt().catch((error: unknown) => {
      if (!(error instanceof Superseded)) this.#storeRetry = retry
      throw error
    })
  }

  async #pause(asked: Held[]): Promise<RunOutcome> {
    const { id, journal, runStore, services } = this.context
    const { config } = services.snapshot()
    if (!journal.hasAllEvents) {
      const message = `The run has to wait for the user, but has read more than the ${config.limits.journalMb} MB that can be kept`
      const hint = 'Read in one script and return what matters; write in a second.'
      throw new KeyholeError('limit_exceeded', message, hint)
    }
    const pause = describePause(asked, this.context)
    const until = Date.now() + config.limits.keepSeconds * 1000
    journal.add({ type: 'pause', elapsed: this.#loop.elapsed, until, bindings: asked.map(({ binding }) => binding) })
    await this.#persist()
    const outcome = await this.#fit(pauseOutcome(journal, this.#loop.transcript, pause, config))
    await runStore.write('paused', id, outcome)
    return outcome
  }

  async #end(failure?: Failure): Promise<RunOutcome> {
    const { id, journal, runStore, services, published } = this.context
    const outcome = await this.#fit(endOutcome(journal, this.#loop.transcript, failure))
    const othersMayResume = published && journal.mayBeStored
    if (!othersMayResume) this.#auditEnd(outcome)
    try {
      await this.#storeOrRetry(async () => {
        // A gateway that stalled past its lease must not overwrite the true ending with its stale one.
        if (othersMayResume) await journal.saveEnd()
        if (published) await runStore.write('ended', id, outcome)
        if (othersMayResume) this.#auditEnd(outcome)
        await journal.discard(() => runStore.deleteJournal(id))
      })
    } catch (error) {
      if (error instanceof Superseded) return runningOutcome(id, journal.calls)
      // A replay of a successful run that only read could change nothing, so its answer need not wait for the store.
      const isHarmlessToReplay = !outcome.answer.error && journal.writes.length === 0
      if (!othersMayResume || isHarmlessToReplay) return outcome
      const cause = toFailure(error, services.log)
      const message = `The run's answer is held back until it can be recorded. ${cause.message}`
      return this.#fit(resumableErrorOutcome(id, { ...cause, message }, journal))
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
      ms: this.#loop.elapsed,
      fetchedBytes: journal.fetchedBytes,
      returnedBytes: Buffer.byteLength(JSON.stringify(answer)),
    })
  }

  async #fit(outcome: RunOutcome): Promise<RunOutcome> {
    const { runStore, services } = this.context
    const keep = (json: string): Promise<string | undefined> => runStore.keepResult(json).catch(() => undefined)
    return { ...outcome, answer: await fitAnswer(outcome.answer, services.snapshot().config.limits.resultTokens, keep) }
  }
}
