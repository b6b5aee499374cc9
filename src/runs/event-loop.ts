import { setImmediate as nextTick } from 'node:timers/promises'
import type { EncodedCall, ScriptEvent, Turn } from '../../sandbox/protocol.ts'
import { type Failure, KeyholeError } from '../common/errors.ts'
import { timerDelay } from '../common/values.ts'
import type { Limits } from '../config/schema.ts'
import { type Held, type RunContext, type Settled, settleWith } from './context.ts'
import { Dispatcher } from './dispatcher.ts'
import { toFailure } from './failures.ts'
import { decodeCall } from './host-calls.ts'
import { Superseded } from './journal/journal.ts'
import { type TaskResult, Tasks } from './tasks.ts'
import { Timers } from './timers.ts'
import { Transcript } from './transcript.ts'
import { IsolateHandle } from './workers/isolate-handle.ts'

/** The gateway is shutting down, and another will continue the run from its journal. */
export class Suspended extends Error {}

export type Stop =
  { kind: 'ended'; failure?: Failure } | { kind: 'held'; held: Held[] } | { kind: 'suspended' | 'superseded' }

/** A call from the script, and the run's elapsed time when it was made. */
type PendingCall = { call: EncodedCall; at: number }

/** A run waits for a timer that is due this soon before it pauses or ends, since it may lead to another write. */
const SOON_MS = 1000
/** How long un-awaited reads and timers may go on after the script has returned, or after its last write. */
const LINGER_MS = 3000
const SLICE_MS = 10
const STOPPED = new Error('the run has stopped')

const measureCall = ({ json, blobs }: EncodedCall): number =>
  blobs.reduce((sum, { length }) => sum + length, json.length + 200)

/**
 * Schedules one script: it passes the script's calls to `Dispatcher`, runs the tasks and timers, and delivers the
 * results one event at a time. It stops when the script ends, or when only held calls are left.
 */
export class EventLoop {
  readonly transcript: Transcript
  readonly #context: RunContext
  readonly #limits: Limits
  readonly #isolate: IsolateHandle
  readonly #dispatcher: Dispatcher
  readonly #tasks: Tasks
  readonly #timers = new Timers()
  readonly #held: Held[] = []
  readonly #undispatched: PendingCall[] = []
  readonly #inbox: ScriptEvent[] = []
  /** The size of each unanswered call. It is limited because the gateway keeps the arguments in memory. */
  readonly #open = new Map<number, number>()
  readonly #startedAt: { monotonic: number; epoch: number }
  #openBytes = 0
  #heldSince = Infinity
  #lingerUntil = Infinity
  #interruption: Error | undefined
  #wake = (): void => {}

  constructor(context: RunContext) {
    const { journal, services } = context
    const { limits } = services.snapshot().config
    const { cpuSeconds, memoryMb, responseMb } = limits
    this.#context = context
    this.#limits = limits
    this.#startedAt = { monotonic: performance.now() - journal.elapsed, epoch: Date.now() - journal.elapsed }
    this.transcript = new Transcript(journal.start.script)
    const scriptLimits = { cpuSeconds, memoryMb, valueBytes: responseMb * 2 ** 20 }
    this.#isolate = new IsolateHandle(services.pool, journal.start.script, scriptLimits, journal)
    this.#dispatcher = new Dispatcher(context, () => this.elapsed)
    this.#tasks = new Tasks(limits.concurrency, (finished) => this.#finish(finished))
  }

  /** The run's elapsed time in milliseconds, not counting pauses. */
  get elapsed(): number {
    return Math.floor(performance.now() - this.#startedAt.monotonic)
  }

  interrupt(reason: Error): void {
    this.#interruption ??= reason
    this.#isolate.close(reason)
    this.#wake()
  }

  async runUntilStop(): Promise<Stop> {
    const { runSeconds } = this.#limits
    const timeOut = (): void => {
      const hint = 'Make calls side by side with Promise.all, or split the work over several scripts.'
      this.interrupt(new KeyholeError('timeout', `The run took more than ${runSeconds} s`, hint))
    }
    const deadline = setTimeout(timeOut, timerDelay(runSeconds * 1000 - this.elapsed))
    try {
      await this.#replay()
      return await this.#loop()
    } catch (error) {
      if (error instanceof Suspended) return { kind: 'suspended' }
      if (error instanceof Superseded) return { kind: 'superseded' }
      return { kind: 'ended', failure: toFailure(error, this.#context.services.log) }
    } finally {
      clearTimeout(deadline)
      this.interrupt(STOPPED)
      await this.#tasks.halt(STOPPED)
    }
  }

  /** Replays the journal into a new isolate, and only then acts on the calls that are still open. */
  async #replay(): Promise<void> {
    const { journal } = this.#context
    if (!journal.hasAllEvents) {
      const message = 'The gateway stopped during this run, which had read too much to be picked up again'
      throw new KeyholeError('unavailable', message, 'Run a new script for what is left to do.')
    }
    const open = new Map<number, PendingCall>()
    // The first turn has no event, so a new run starts here too.
    for (const event of [undefined, ...journal.events]) {
      const turn = await this.#isolate.next(event)
      this.transcript.addTurn(turn)
      if (this.transcript.failure) return
      // A timer set in a new run's first turn starts now, however long the worker took to start.
      const at = journal.saved ? (event?.elapsed ?? 0) : this.elapsed
      for (const call of turn.calls) open.set(call.id, { call, at })
      for (const id of [...turn.cancelledTimers, event?.call ?? 0]) open.delete(id)
      if (event) this.#dispatcher.setNextPage(event.call, event.nextPage)
    }
    for (const { call, at } of open.values()) this.#enqueue(call, at)
  }

  async #loop(): Promise<Stop> {
    for (;;) {
      if (this.#interruption) throw this.#interruption
      if (this.transcript.failure) return { kind: 'ended', failure: this.transcript.failure }
      if (this.#undispatched.length > 0) await this.#dispatchBatch()
      if (this.#inbox.length + this.#undispatched.length === 0) {
        const timer = this.#timers.takeDue(this.elapsed)
        if (timer !== undefined) this.#settle(timer, settleWith(null))
      }
      const event = this.#inbox.shift()
      if (event) {
        this.#applyTurn(await this.#isolate.next(event), event.call)
        // Past the deadline for un-awaited work, check whether to stop even though that work keeps making events.
        const mayGoOn = this.elapsed < this.#lingerUntil || this.#tasks.writing || this.#inbox.length > 0
        if (mayGoOn || this.transcript.failure) continue
      }
      if (this.#undispatched.length > 0 || this.#interruption) continue
      const stop = this.#stopIfIdle()
      if (stop) return stop
      await this.#waitForActivity()
    }
  }

  #applyTurn(turn: Turn, answered: number): void {
    this.transcript.addTurn(turn)
    if (this.transcript.failure || this.#interruption) return
    this.#tasks.release(answered)
    for (const call of turn.calls) this.#enqueue(call, this.elapsed)
    this.#timers.cancel(turn.cancelledTimers)
    for (const id of turn.cancelledTimers) this.#close(id)
  }

  #stopIfIdle(): Stop | undefined {
    const { elapsed } = this
    const working = this.#tasks.size > 0
    if (this.#held.length > 0) {
      const isTimerDueSoon = this.#timers.nextDue <= this.#heldSince + SOON_MS
      return working || isTimerDueSoon ? undefined : { kind: 'held', held: this.#held }
    }
    if (!this.transcript.returned) {
      if (working || this.#timers.size > 0) return undefined
      const hint = 'Resolve every promise that you create, or use await sleep(ms).'
      throw new KeyholeError('script_error', 'The script waits for a promise that nothing will ever settle', hint)
    }
    if (this.#lingerUntil === Infinity) this.#lingerUntil = elapsed + LINGER_MS
    const lingering = elapsed < this.#lingerUntil && (working || this.#timers.nextDue <= elapsed + SOON_MS)
    if (lingering || this.#tasks.writing) return undefined
    this.transcript.unfinished = this.#tasks.size + this.#timers.size
    return { kind: 'ended' }
  }

  #waitForActivity(): Promise<void> {
    const { elapsed } = this
    const due = Math.min(this.#timers.nextDue, this.#lingerUntil > elapsed ? this.#lingerUntil : Infinity)
    return new Promise((resolve) => {
      const timer = due === Infinity ? undefined : setTimeout(resolve, timerDelay(due - elapsed))
      this.#wake = () => {
        clearTimeout(timer)
        resolve()
      }
    })
  }

  #enqueue(encoded: EncodedCall, at: number): void {
    const { id } = encoded
    if (this.#open.has(id)) return
    this.#open.set(id, measureCall(encoded))
    this.#openBytes += measureCall(encoded)
    if (this.#openBytes > this.#limits.memoryMb * 2 ** 20) {
      const message = `The calls that are open hold more than ${this.#limits.memoryMb} MB`
      throw new KeyholeError('limit_exceeded', message, 'Await them in smaller batches.')
    }
    this.#undispatched.push({ call: encoded, at })
  }

  /** Works in time slices, since one turn may make thousands of calls and other runs share this thread. */
  async #dispatchBatch(): Promise<void> {
    const until = performance.now() + SLICE_MS
    for (let next = this.#undispatched.shift(); next; next = this.#undispatched.shift()) {
      if (this.#open.has(next.call.id)) this.#dispatch(next.call, next.at)
      if (performance.now() > until) return nextTick()
    }
  }

  #dispatch(encoded: EncodedCall, at: number): void {
    const { id } = encoded
    try {
      const call = decodeCall(encoded)
      if (call.kind === 'timer') this.#timers.add(id, at + call.ms)
      else {
        const result = this.#dispatcher.dispatch(id, call)
        if ('perform' in result) this.#tasks.add(id, result)
        else this.#finish({ call: id, write: false, result })
      }
    } catch (error) {
      this.#finish({ call: id, write: false, result: { error } })
    }
  }

  #finish({ call, write, result }: TaskResult): void {
    const { journal, services } = this.#context
    // Once the run is stopping, only a write that was sent needs recording. Other calls can be repeated.
    if (this.#interruption && !journal.getWrite(call)) return
    if ('binding' in result) {
      this.#held.push(result)
      this.#heldSince = Math.min(this.#heldSince, this.elapsed)
      this.#tasks.release(call)
    } else if ('outcome' in result) this.#settle(call, result)
    else if (result.error instanceof Superseded) this.interrupt(result.error)
    else if (result.error !== STOPPED) {
      this.#settle(call, { outcome: { kind: 'error', failure: toFailure(result.error, services.log) } })
    }
    if (write) {
      if (this.#lingerUntil < Infinity) this.#lingerUntil = this.elapsed + LINGER_MS
      // Until this is durable, a crash would report the write as unknown.
      if (journal.saved) journal.save().catch(() => {})
    }
    this.#wake()
  }

  #settle(call: number, { outcome, nextPage }: Settled): void {
    const { elapsed } = this
    const event = { call, now: this.#startedAt.epoch + elapsed, outcome }
    this.#context.journal.add({ type: 'event', ...event, elapsed, nextPage })
    this.#dispatcher.setNextPage(call, nextPage)
    this.#close(call)
    this.#inbox.push(event)
  }

  #close(call: number): void {
    this.#openBytes -= this.#open.get(call) ?? 0
    this.#open.delete(call)
  }
}
