import type { EncodedCall, ScriptStart, Turn } from '../../sandbox/protocol.ts'
import { KeyholeError } from '../common/errors.ts'
import { extend } from '../common/extend.ts'
import { getKind } from '../config/kinds.ts'
import type { Config, Limits } from '../config/schema.ts'
import type { RunContext } from './context.ts'
import type { EventRecord } from './journal/history.ts'
import type { Journal } from './journal/journal.ts'
import { Lists } from './lists.ts'
import type { RunClock } from './run-clock.ts'
import { Transcript } from './transcript.ts'
import { TurnGate } from './turn-gate.ts'
import { IsolateHandle, type OnRebuild } from './workers/isolate-handle.ts'
import type { WorkerPool } from './workers/pool.ts'

/** A call that has no outcome yet, with the run's elapsed time and the script's clock when it was made. */
export type OpenCall = EncodedCall & { elapsed: number; now: number }

const measureCall = ({ json, blobs }: EncodedCall): number =>
  blobs.reduce((sum, { length }) => sum + length, json.length + 200)

/** Lists the globals that a script gets for the APIs, whether or not those have loaded. */
export function listApis({ apis }: Config): Pick<ScriptStart, 'apis' | 'kinds'> {
  const kinds = Object.entries(apis).flatMap(([name, api]) =>
    getKind(api) === 'openapi' ? [] : [[name, getKind(api)]],
  )
  return { apis: Object.keys(apis), ...(kinds.length > 0 && { kinds: Object.fromEntries(kinds) }) }
}

/** A script in its isolate, with all that the gateway has learned from its turns. A replay rebuilds all of it. */
export class RunningScript {
  readonly journal: Journal
  readonly transcript: Transcript
  readonly lists: Lists
  readonly open = new Map<number, OpenCall>()
  /** The script's clock at its last event. */
  now: number
  isStarted = false

  readonly #isolate: IsolateHandle
  readonly #memoryMb: number
  /** This is limited, because the gateway keeps the arguments of open calls in memory. */
  #openBytes = 0

  constructor(journal: Journal, pool: WorkerPool, { cpuSeconds, memoryMb, responseMb }: Limits) {
    const { script } = journal.start
    this.journal = journal
    this.transcript = new Transcript(script)
    this.lists = new Lists(journal)
    this.now = script.now
    this.#memoryMb = memoryMb
    this.#isolate = new IsolateHandle(pool, journal, { cpuSeconds, memoryMb, valueBytes: responseMb * 2 ** 20 })
  }

  /** Must be called before the first turn, and again whenever the run is resumed. */
  attach({ caller: { user }, slot, services }: RunContext, clock: RunClock): void {
    const { limits } = services.snapshot().config
    slot.trackMemory(() => this.#isolate.heapBytes + this.#openBytes + this.journal.history.recentBytes)
    this.#isolate.gate = new TurnGate({ user, slot, shares: services.pool.shares, limits, clock })
  }

  /** Runs the first turn, and then replays the journal's events. `getElapsed` tells when the first turn ended. */
  async start(getElapsed: () => number): Promise<void> {
    this.isStarted = true
    if (this.journal.dropped) {
      const message = 'The gateway stopped during this run, which had read too much to be picked up again'
      throw new KeyholeError('unavailable', message, 'Run a new script for what is left to do.')
    }
    this.#applyTurn(await this.#isolate.next(), getElapsed())
    for await (const event of this.journal.history.readEvents()) {
      if (this.transcript.failure) return
      await this.deliver(event)
    }
  }

  /** Gives the script one event, and returns its turn. */
  async deliver(event: EventRecord, onRebuild?: OnRebuild, getElapsed = () => event.elapsed): Promise<Turn> {
    if (event.nextPage) this.lists.setNextPage(event.call, event.nextPage)
    this.#closeCall(event.call)
    this.now = Math.max(this.now, event.now)
    const turn = await this.#isolate.next(event, onRebuild)
    this.#applyTurn(turn, getElapsed())
    return turn
  }

  /** Frees the isolate. A pending turn rejects with `reason`. */
  close(reason: Error): void {
    this.#isolate.close(reason)
  }

  #applyTurn(turn: Turn, elapsed: number): void {
    this.transcript.addTurn(turn)
    if (this.transcript.failure) return
    for (const call of turn.calls) {
      if (this.open.has(call.id)) continue
      this.open.set(call.id, extend(call, { elapsed, now: this.now }))
      this.#openBytes += measureCall(call)
    }
    for (const id of turn.cancelledTimers) this.#closeCall(id)
    if (this.#openBytes > this.#memoryMb * 2 ** 20) {
      const message = `The calls that are open hold more than ${this.#memoryMb} MB (limits.memoryMb)`
      throw new KeyholeError('limit_exceeded', message, 'Await them in smaller batches.')
    }
  }

  #closeCall(id: number): void {
    const call = this.open.get(id)
    if (call) this.#openBytes -= measureCall(call)
    this.open.delete(id)
  }
}
