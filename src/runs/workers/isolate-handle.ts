import { createHash } from 'node:crypto'
import type { ScriptEvent, ScriptLimits, Turn } from '../../../sandbox/protocol.ts'
import { KeyholeError } from '../../common/errors.ts'
import type { Journal } from '../journal/journal.ts'
import type { TurnGate } from '../turn-gate.ts'
import type { WorkerPool } from './pool.ts'
import { MemoryExceeded, type Worker, WorkerLost } from './worker.ts'

/** Called with the work of rebuilding an isolate, which it must return. */
export type OnRebuild = <T>(rebuilding: Promise<T>) => Promise<T>

const MAX_LOSSES = 8
const PREEMPTED = new Error('the turn was stopped, to start again later')

let lastRun = 0

function digestTurn({ calls, cancelledTimers }: Turn): string {
  const hash = createHash('sha256').update(cancelledTimers.join())
  for (const { id, json, blobs } of calls) {
    hash.update(`\n${id} `).update(json)
    for (const blob of blobs) hash.update(`\n${blob.length} `).update(blob)
  }
  return hash.digest('base64url').slice(0, 22)
}

function toScriptError(error: WorkerLost | MemoryExceeded, { memoryMb }: ScriptLimits): KeyholeError {
  if (error instanceof WorkerLost && error.loss === 'hung')
    return new KeyholeError('timeout', 'The script hung its sandbox', 'Simplify it, or do less work.')
  return new KeyholeError('out_of_memory', `The script needed more memory than its ${memoryMb} MB (limits.memoryMb)`)
}

/**
 * The gateway's link to one script's isolate in a worker process: it sends an event and returns the script's turn. If
 * the worker dies, or a turn has to make way for other users, it rebuilds the isolate by replay, without `EventLoop`
 * noticing.
 */
export class IsolateHandle {
  gate: TurnGate | undefined
  /** The isolate's memory after its last turn. */
  heapBytes = 0
  #run = ++lastRun
  readonly #pool: WorkerPool
  readonly #limits: ScriptLimits
  readonly #journal: Journal
  #worker: Worker | undefined
  #turns = 0
  /** Once a script has been preempted, all its turns count as long, so that it is not replayed again and again. */
  #wasPreempted = false
  #onLong = (): void => {}
  #closed: Error | undefined

  constructor(pool: WorkerPool, journal: Journal, limits: ScriptLimits) {
    this.#pool = pool
    this.#limits = limits
    this.#journal = journal
  }

  /** Returns the script's next turn. Every turn but the first needs an event. */
  async next(event?: ScriptEvent, onRebuild: OnRebuild = (rebuilding) => rebuilding): Promise<Turn> {
    const { gate } = this
    if (!gate) throw new Error('the script is attached to no run')
    let suspect = false
    for (let losses = 0; losses < MAX_LOSSES; losses++) {
      if (this.#closed) throw this.#closed
      const claim = gate.createClaim(this.#wasPreempted, () => this.#preempt())
      const waiting = gate.enter(claim)
      if (waiting) await waiting
      this.#onLong = () => gate.markLong(claim)
      try {
        const turn = await (suspect
          ? this.#pool.withDedicated((worker) => this.#advance(worker, event, onRebuild))
          : this.#advance(this.#worker?.lost === false ? this.#worker : this.#pool.getShared(), event, onRebuild))
        this.#turns++
        return turn
      } catch (error) {
        if (error === PREEMPTED) continue
        if (!(error instanceof WorkerLost || error instanceof MemoryExceeded)) throw error
        // A stuck isolate has already been reported to its own run.
        if (error instanceof WorkerLost && (error.loss === 'killed' || error.loss === 'stuck')) continue
        this.#freeIsolate(error)
        if (error.alone) throw toScriptError(error, this.#limits)
        suspect = true
      } finally {
        gate.leave(claim)
      }
    }
    throw new KeyholeError('unavailable', 'The sandbox was lost again and again', 'Try again in a minute.')
  }

  /** Frees the isolate. A pending turn rejects with `reason`. */
  close(reason: Error): void {
    this.#closed ??= reason
    this.gate?.abort(reason)
    this.#freeIsolate(reason)
  }

  #freeIsolate(reason: Error): void {
    this.#worker?.stop(this.#run, reason)
    this.#worker = undefined
    this.#run = ++lastRun
    this.heapBytes = 0
  }

  /** A thread cannot be paused, so the isolate is freed. That is done only if the replay needs nothing from the store. */
  #preempt(): void {
    const { history } = this.#journal
    const isCheapToReplay = !this.#journal.dropped && history.spilled === 0 && history.length >= this.#turns
    if (!isCheapToReplay || !this.#worker?.isStepping(this.#run)) return
    this.#wasPreempted = true
    this.#freeIsolate(PREEMPTED)
  }

  async #advance(worker: Worker, event: ScriptEvent | undefined, onRebuild: OnRebuild): Promise<Turn> {
    const isMoving = worker !== this.#worker && this.#turns > 0
    this.#worker = worker
    const failedTurn = isMoving ? await onRebuild(this.#rebuild(worker)) : undefined
    return failedTurn ?? this.#step(worker, this.#turns, event)
  }

  /** Replays the turns so far. If one of them fails this time, it returns that turn. */
  async #rebuild(worker: Worker): Promise<Turn | undefined> {
    let turn = await this.#step(worker, 0, undefined)
    let position = 1
    for await (const event of this.#journal.history.readEvents()) {
      if (turn.threw || position === this.#turns) break
      turn = await this.#step(worker, position++, event)
    }
    if (turn.threw) return turn
    if (position === this.#turns) return undefined
    const message = 'The sandbox was lost, and this run had read too much to be rebuilt'
    throw new KeyholeError('unavailable', message, 'Run it again.')
  }

  async #step(worker: Worker, position: number, event: ScriptEvent | undefined): Promise<Turn> {
    if (this.#closed) throw this.#closed
    const run = this.#run
    if (this.#journal.dropped) worker.reserveFor(run)
    const { turn, heapBytes } = await worker.step(
      event
        ? { type: 'event', run, event }
        : { type: 'start', run, script: this.#journal.start.script, limits: this.#limits },
      this.#onLong,
    )
    this.heapBytes = heapBytes
    if (turn.threw || this.#journal.confirmTurn(position, digestTurn(turn))) return turn
    const message = 'On replay the script did not repeat its earlier calls, so it was stopped'
    throw new KeyholeError('script_error', message, 'Run a new script for what is left to do.')
  }
}
