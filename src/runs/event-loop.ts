import { setImmediate as nextTick } from 'node:timers/promises'
import { type Failure, KeyholeError } from '../common/errors.ts'
import { timerDelay } from '../common/values.ts'
import type { Held, RunContext, Settled } from './context.ts'
import { Dispatcher } from './dispatcher.ts'
import { toFailure } from './failures.ts'
import { decodeCall } from './host-calls.ts'
import type { EventRecord } from './journal/history.ts'
import { UnreadableJournal } from './journal/journal.ts'
import { Superseded } from './journal/log-writer.ts'
import { RunClock } from './run-clock.ts'
import type { OpenCall, RunningScript } from './running-script.ts'
import { Schedule } from './schedule.ts'
import { type TaskResult, Tasks } from './tasks.ts'

/** The run stops here, and a later resume will continue it from its journal. */
export class Suspended extends Error {}

export type Stop =
  | { kind: 'ended'; failure?: Failure }
  | { kind: 'held'; held: Held[] }
  | { kind: 'blocked'; failure: Failure }
  | { kind: 'suspended' | 'superseded' }

/** A run waits for a timer that is due this soon before it pauses or ends, since it may lead to another write. */
const SOON_MS = 1000
/** How long un-awaited reads and timers may go on after the script has returned, or after its last write. */
const LINGER_MS = 3000
const SLICE_MS = 10
const STOPPED = new Error('the run has stopped')

/**
 * Schedules one script: it passes the script's calls to `Dispatcher`, runs the tasks and timers, and delivers the
 * results one event at a time. It stops when the script ends, or when only held calls are left.
 */
export class EventLoop {
  readonly clock: RunClock
  readonly #context: RunContext
  readonly #script: RunningScript
  readonly #dispatcher: Dispatcher
  readonly #tasks: Tasks
  readonly #schedule = new Schedule((call, settled, now) => this.#record(call, settled, now))
  readonly #held: Held[] = []
  readonly #undispatched: number[] = []
  readonly #inbox: EventRecord[] = []
  #heldSince = Infinity
  #lingerUntil = Infinity
  #interruption: Error | undefined
  #wake = (): void => {}

  constructor(context: RunContext, script: RunningScript) {
    const { runSeconds, concurrency } = context.services.snapshot().config.limits
    this.#context = context
    this.#script = script
    this.clock = new RunClock(context.journal.times, context.recorder ? Infinity : runSeconds, () => {
      const hint = 'Make calls side by side with Promise.all, or split the work over several scripts.'
      this.interrupt(new KeyholeError('timeout', `The run took more than ${runSeconds} s (limits.runSeconds)`, hint))
    })
    script.attach(context, this.clock)
    this.#dispatcher = new Dispatcher(context, this.clock, script.lists)
    this.#tasks = new Tasks(concurrency, (finished) => this.#finish(finished))
  }

  /** Stops the run. This does nothing if it has already stopped. */
  interrupt(reason: Error): void {
    if (this.#interruption) return
    this.#interruption = reason
    this.#script.close(reason)
    this.#wake()
  }

  /** If this stops with held calls, the script stays open, and the caller must close it. */
  async runUntilStop(): Promise<Stop> {
    const stop = await this.#run().catch((error: unknown) => this.#toStop(error))
    if (stop.kind === 'held') this.#interruption ??= STOPPED
    else this.interrupt(STOPPED)
    await this.#tasks.halt(STOPPED)
    this.#context.services.responses.release(this.#context)
    this.#schedule.endFixed()
    // Writes that were still in line must also be counted as not sent.
    while (stop.kind === 'ended' && !this.#context.isDry && this.#undispatched.length > 0) await this.#dispatchBatch()
    this.clock.stop()
    await this.#context.files.close()
    return stop
  }

  #toStop(error: unknown): Stop {
    if (error instanceof Suspended) return { kind: 'suspended' }
    if (error instanceof Superseded) return { kind: 'superseded' }
    const failure = toFailure(error, this.#context.services.log)
    return { kind: error instanceof UnreadableJournal && this.#context.published ? 'blocked' : 'ended', failure }
  }

  async #run(): Promise<Stop> {
    const { journal, recorder } = this.#context
    const isNew = !journal.writer.saved && !recorder
    // The clock of a resumed run starts after its replay.
    if (isNew) this.clock.start()
    // A timer set in a new run's first turn starts when that ends, however long the worker took to start.
    if (!this.#script.isStarted) await this.#script.start(() => (isNew ? this.clock.elapsed : 0))
    this.clock.start()
    const { verdict, plan } = journal.pauses.at(-1) ?? {}
    if (verdict?.decision === 'approve_plan') this.clock.resetLimit()
    const startTime = recorder?.startTime ?? (this.#dispatcher.isFollowingPlan ? plan?.startTime : undefined)
    // Once the script has returned, skipping would keep a timer that renews itself going for ever.
    const skipsWaits = (): boolean => recorder !== undefined && !this.#script.transcript.returned
    if (startTime !== undefined) this.#schedule.startFixed(Math.max(startTime, this.#script.now), skipsWaits)
    for (const id of this.#script.open.keys()) this.#undispatched.push(id)
    return this.#loop()
  }

  async #loop(): Promise<Stop> {
    const { transcript } = this.#script
    for (;;) {
      if (this.#interruption) throw this.#interruption
      if (transcript.failure) return { kind: 'ended', failure: transcript.failure }
      if (this.#undispatched.length > 0) await this.#dispatchBatch()
      if (this.#inbox.length + this.#undispatched.length === 0) this.#schedule.fireTimerIfDue(this.clock.elapsed)
      const event = this.#inbox.shift()
      if (event) {
        await this.#deliver(event)
        // Past the deadline for un-awaited work, check whether to stop even though that work keeps making events.
        const mayGoOn = this.clock.elapsed < this.#lingerUntil || this.#tasks.writing || this.#inbox.length > 0
        if (mayGoOn || transcript.failure) continue
      }
      if (this.#undispatched.length > 0 || this.#interruption) continue
      const stop = this.#stopIfIdle()
      if (stop) return stop
      await this.#waitForActivity()
    }
  }

  async #deliver(event: EventRecord): Promise<void> {
    const { clock } = this
    const { journal, recorder } = this.#context
    if (journal.pendingSpill) await clock.exempt(journal.pendingSpill)
    const turn = await this.#script.deliver(
      event,
      (rebuilding) => clock.exempt(rebuilding),
      () => clock.elapsed,
    )
    recorder?.addTurn(turn)
    if (this.#script.transcript.failure || this.#interruption) return
    this.#context.services.responses.release(this.#context, event.call)
    this.#tasks.release(event.call)
    for (const { id } of turn.calls) this.#undispatched.push(id)
    this.#schedule.timers.cancel(turn.cancelledTimers)
  }

  #stopIfIdle(): Stop | undefined {
    const { elapsed } = this.clock
    const { transcript } = this.#script
    const { timers } = this.#schedule
    const working = this.#tasks.size > 0
    if (this.#held.length > 0) {
      if (working || timers.nextDue <= this.#heldSince + SOON_MS) return undefined
      const blocked = this.#held.find((held) => held.kind === 'blocked')
      return blocked ? { kind: 'blocked', failure: blocked.failure } : { kind: 'held', held: this.#held }
    }
    if (!transcript.returned) {
      if (working || timers.size > 0) return undefined
      const hint = 'Resolve every promise that you create, or use await sleep(ms).'
      throw new KeyholeError('script_error', 'The script waits for a promise that nothing will ever settle', hint)
    }
    if (this.#lingerUntil === Infinity) this.#lingerUntil = elapsed + LINGER_MS
    const lingering = elapsed < this.#lingerUntil && (working || timers.nextDue <= elapsed + SOON_MS)
    if (lingering || this.#tasks.writing) return undefined
    transcript.unfinished = this.#tasks.size + timers.size
    return { kind: 'ended' }
  }

  #waitForActivity(): Promise<void> {
    const { elapsed } = this.clock
    const due = Math.min(this.#schedule.nextTimerAt, this.#lingerUntil > elapsed ? this.#lingerUntil : Infinity)
    return new Promise((resolve) => {
      const timer = due === Infinity ? undefined : setTimeout(resolve, timerDelay(due - elapsed))
      this.#wake = () => {
        clearTimeout(timer)
        resolve()
      }
    })
  }

  /** Works in time slices, since one turn may make thousands of calls and other runs share this thread. */
  async #dispatchBatch(): Promise<void> {
    const until = performance.now() + SLICE_MS
    for (let id = this.#undispatched.shift(); id !== undefined; id = this.#undispatched.shift()) {
      const call = this.#script.open.get(id)
      if (call) this.#dispatch(call)
      if (performance.now() > until) return nextTick()
    }
  }

  #dispatch(open: OpenCall): void {
    const { id, elapsed, now } = open
    const { files, recorder, journal } = this.#context
    recorder?.addCall(open)
    try {
      const decoded = decodeCall(open, (info) => files.createHandle(info))
      const { call } = decoded
      if (call.kind === 'timer') {
        this.#schedule.timers.add({ call: id, due: elapsed + call.ms, now: now + call.ms })
        return
      }
      this.#schedule.expect(id)
      const result = this.#dispatcher.dispatch(id, call, decoded.handles)
      if (!recorder && !this.#dispatcher.isFollowingPlan) this.#schedule.endFixed()
      if (!('perform' in result)) this.#finish({ call: id, hasSideEffect: false, result })
      else if (!this.#interruption) this.#tasks.add(id, result)
    } catch (error) {
      // A write that was on its way at a crash is refused here, and still moves the clock of a plan.
      this.#finish({ call: id, hasSideEffect: journal.getWrite(id) !== undefined, result: { error } })
    }
  }

  #finish({ call, hasSideEffect, result }: TaskResult): void {
    const { journal, services } = this.#context
    // Once the run is stopping, only a change that was made needs recording. Other calls can be repeated.
    if (this.#interruption && !journal.getWrite(call) && !(hasSideEffect && 'outcome' in result)) return
    if ('redispatch' in result) {
      this.#undispatched.push(call)
      this.#tasks.release(call)
    } else if ('binding' in result) {
      this.#held.push(result)
      this.#heldSince = Math.min(this.#heldSince, this.clock.elapsed)
      this.#schedule.endFixed()
      this.#tasks.release(call)
    } else if ('outcome' in result) this.#schedule.finish(call, result, result.isSimulatedWrite ?? hasSideEffect)
    else if (result.error instanceof Superseded) this.interrupt(result.error)
    else if (result.error !== STOPPED) {
      this.#schedule.finish(
        call,
        { outcome: { kind: 'error', failure: toFailure(result.error, services.log) } },
        hasSideEffect,
      )
    }
    if (hasSideEffect) {
      if (this.#lingerUntil < Infinity) this.#lingerUntil = this.clock.elapsed + LINGER_MS
      // Until this is durable, a crash would report the write as unknown.
      if (journal.writer.saved) journal.writer.save().catch(() => {})
    }
    this.#wake()
  }

  #record(call: number, { outcome, nextPage }: Settled, now: number): void {
    const event = { type: 'event', call, now, outcome, nextPage, ...this.clock.times } as const
    this.#context.journal.add(event)
    this.#inbox.push(event)
  }
}
