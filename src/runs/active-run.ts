import { KeyholeError } from '../common/errors.ts'
import type { Lease } from '../store/types.ts'
import { fitAnswer } from './answer/budget.ts'
import { endOutcome, pauseOutcome, runningOutcome } from './answer/outcomes.ts'
import type { Held, RunContext } from './context.ts'
import { failureOf } from './failures.ts'
import { Superseded } from './journal/journal.ts'
import { handleOf } from './journal/run-store.ts'
import { Run, type Stop, Suspended } from './run.ts'
import type { Pause, RunOutcome } from './types.ts'

/** One thing is asked at a time. Signing in comes first, so that nobody approves what cannot be sent. */
function firstToAsk(held: Held[]): Held[] {
  const first = held.find(({ kind }) => kind === 'sign-in') ?? held.find(({ kind }) => kind === 'question')
  if (!first) return held
  return first.kind === 'sign-in'
    ? held.filter((other) => other.kind === 'sign-in' && other.api === first.api)
    : [first]
}

function describePause(asked: Held[], { id, journal }: RunContext): Pause {
  const number = journal.pauses.filter(({ verdict }) => verdict).length + 1
  const common = { run: handleOf(id, number), since: Date.now(), writes: journal.writes }
  const [first] = asked
  if (first?.kind === 'sign-in') return { ...common, kind: 'sign-in', api: first.api }
  if (first?.kind === 'question') return { ...common, kind: 'question', message: first.message, choices: first.choices }
  const pending = asked.flatMap((held) => (held.kind === 'approval' ? [held.request] : []))
  return { ...common, kind: 'approval', pending, code: journal.start.script.code }
}

/**
 * A run at work in this process, and what the store knows of it. Until a client is given its handle, the store
 * holds only what its writes need.
 */
export class ActiveRun {
  /** Never rejects. Settles once the outcome is stored, where it has to be. */
  readonly outcome: Promise<RunOutcome>
  readonly context: RunContext
  /** The store could not take the outcome, so only this process knows it. */
  unstored = false
  readonly #run: Run
  #lease: Promise<Lease | undefined> | undefined
  #stopped = false

  /** With a `lease`, it is a run that clients already know. */
  constructor(context: RunContext, lease?: Lease) {
    this.context = context
    this.#lease = lease && Promise.resolve(lease)
    this.#run = new Run(context)
    this.outcome = this.#run
      .toNextStop()
      .then((stop) => this.#conclude(stop))
      .finally(() => this.#lease?.then((held) => held?.release()).catch(() => {}))
  }

  get published(): boolean {
    return this.#lease !== undefined
  }

  cancel(reason: KeyholeError): void {
    this.#run.interrupt(reason)
  }

  suspend(): void {
    this.#run.interrupt(new Suspended())
  }

  /** The answer for a client that cannot wait any longer. */
  async answerRunning(): Promise<RunOutcome> {
    if (this.#stopped) return this.outcome
    // With the store down, this process alone can be asked for the run, which is better than stopping it.
    await this.#publish().catch(() => {})
    return runningOutcome(this.context.id, this.context.journal.calls)
  }

  /** Lets any gateway that shares the store pick the run up. */
  async #publish(): Promise<void> {
    const { id, stored, journal } = this.context
    this.#lease ??= stored.lease(id).catch(() => undefined)
    await this.#lease
    await journal.save()
  }

  async #conclude(stop: Stop): Promise<RunOutcome> {
    const { id, journal, services } = this.context
    this.#stopped = true
    try {
      if (stop.kind === 'ended') return await this.#end(endOutcome(journal, this.#run.transcript, stop.failure))
      if (stop.kind === 'held') return await this.#pause(firstToAsk(stop.held))
      if (stop.kind === 'suspended') await this.#publish()
    } catch (error) {
      if (!(error instanceof Superseded)) {
        return this.#end(endOutcome(journal, this.#run.transcript, failureOf(error, services.log)))
      }
    }
    return runningOutcome(id, journal.calls)
  }

  async #pause(asked: Held[]): Promise<RunOutcome> {
    const { id, journal, stored, services } = this.context
    const { config } = services.served()
    if (!journal.complete) {
      const message = `The run has to wait for the user, but has read more than the ${config.limits.journalMb} MB that can be kept`
      throw new KeyholeError(
        'limit_exceeded',
        message,
        'Read in one script and return what matters; write in a second.',
      )
    }
    const pause = describePause(asked, this.context)
    const until = Date.now() + config.limits.keepSeconds * 1000
    journal.add({ type: 'pause', elapsed: this.#run.elapsed, until, bindings: asked.map(({ binding }) => binding) })
    await this.#publish()
    const outcome = await this.#fit(pauseOutcome(journal, this.#run.transcript, pause, config))
    await stored.write('paused', id, outcome)
    return outcome
  }

  async #end(whole: RunOutcome): Promise<RunOutcome> {
    const { id, journal, stored, services, caller } = this.context
    if (await this.#wasTakenOver()) return runningOutcome(id, journal.calls)
    const outcome = await this.#fit(whole)
    const { status, error } = outcome.answer
    services.audit({
      event: 'end',
      user: caller.user,
      run: id,
      status: status === 'ok' ? 'ok' : 'error',
      error: error?.code,
      calls: journal.calls,
      ms: this.#run.elapsed,
      fetchedBytes: journal.fetchedBytes,
      returnedBytes: Buffer.byteLength(JSON.stringify(outcome.answer)),
    })
    try {
      if (this.published) await stored.write('ended', id, outcome)
    } catch {
      this.unstored = true
      return outcome
    }
    await journal.discard(() => stored.deleteJournal(id))
    return outcome
  }

  /** A gateway that stalled past its lease must not put its stale ending in place of the true one. */
  async #wasTakenOver(): Promise<boolean> {
    if (!this.published) return false
    const { journal } = this.context
    journal.add({ type: 'end' })
    return journal.save().then(
      () => false,
      (error: unknown) => error instanceof Superseded,
    )
  }

  async #fit(outcome: RunOutcome): Promise<RunOutcome> {
    const { stored, services } = this.context
    const keep = (json: string): Promise<string | undefined> => stored.keepResult(json).catch(() => undefined)
    return { ...outcome, answer: await fitAnswer(outcome.answer, services.served().config.limits.resultTokens, keep) }
  }
}
