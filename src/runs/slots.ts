import type { Limits } from '../config/schema.ts'

const MB = 2 ** 20
/** A run counts as waiting once it has been idle this long at a stretch. */
const IDLE_MS = 1000
/** An older run counts as waiting whenever it is idle. Counting younger ones would only crowd a busy gateway further. */
const LONG_RUN_MS = 5000
/** What a waiting run costs besides its heap and its journal. */
const RUN_OVERHEAD_BYTES = 2 * MB
/**
 * The share of `runs` × `memoryMb` that runs without a slot may hold. Only half of it is used to make room for new runs, so
 * that a run which gave up its slot can take one back.
 */
const WAITING_SHARE = 1 / 2

/** An admitted run's claim to one of the `limits.runs` slots. Its script needs the slot only while it computes. */
export interface Slot {
  /** Adds to the memory that the run is known to hold. */
  trackMemory(measure: () => number): void
  /** Marks the run as computing. Returns false if it has given up its slot, and no other is free. */
  tryStartComputing(): boolean
  /** Like `tryStartComputing`, but waits for a slot, ahead of all new runs. */
  startComputing(signal: AbortSignal): Promise<void>
  /** Marks the run as waiting, so that another run may take its slot. */
  markIdle(): void
  release(): void
}

interface Run {
  admittedAt: number
  /** Undefined while the run computes. */
  idleSince: number | undefined
  measures: (() => number)[]
}

const isIdle = ({ idleSince }: Run): boolean => idleSince !== undefined

const isWaiting = ({ admittedAt, idleSince }: Run, now: number): boolean =>
  idleSince !== undefined && (now - idleSince >= IDLE_MS || now - admittedAt >= LONG_RUN_MS)

/**
 * Hands out the slots that bound the memory of scripts. A run with a slot may grow to `memoryMb`. A run that only waits
 * cannot grow, so when slots are short it gives its own up, and counts only for the memory that it holds.
 */
export class Slots {
  readonly #getLimits: () => Limits
  readonly #onChange: () => void
  readonly #holders = new Set<Run>()
  /** The memory of each run that has given up its slot. */
  readonly #withoutSlot = new Map<Run, number>()
  readonly #awaitingSlot = new Map<Run, () => void>()
  #bytesWithoutSlot = 0

  /** `onChange` is called when a slot may have become available. */
  constructor(getLimits: () => Limits, onChange: () => void) {
    this.#getLimits = getLimits
    this.#onChange = onChange
  }

  /** Whether a run waits to get a slot back. */
  get isAwaited(): boolean {
    return this.#awaitingSlot.size > 0
  }

  /** Returns a slot for a new run, unless all are needed by the runs that have begun. */
  tryTake(): Slot | undefined {
    this.serveAwaiting()
    const hasRoom = (bytes: number): boolean => this.#bytesWithoutSlot + bytes <= this.#maxBytesWithoutSlot / 2
    if (this.isAwaited || !this.#freeSlot(hasRoom)) return undefined
    const now = performance.now()
    const run: Run = { admittedAt: now, idleSince: now, measures: [] }
    this.#holders.add(run)
    return {
      trackMemory: (measure) => run.measures.push(measure),
      tryStartComputing: () => this.#tryStartComputing(run),
      startComputing: (signal) => this.#startComputing(run, signal),
      markIdle: () => {
        run.idleSince = performance.now()
        if (this.isAwaited || isWaiting(run, run.idleSince)) this.#onChange()
      },
      release: () => {
        this.#holders.delete(run)
        this.#stopCounting(run)
        this.#onChange()
      },
    }
  }

  serveAwaiting(): void {
    for (const [run, wake] of this.#awaitingSlot) if (this.#tryStartComputing(run)) wake()
  }

  #tryStartComputing(run: Run): boolean {
    const bytes = this.#withoutSlot.get(run)
    if (bytes !== undefined) {
      // The size of the run that makes way is left out, so that one large run cannot keep a small one waiting.
      const hasRoom = (): boolean => this.#bytesWithoutSlot - bytes <= this.#maxBytesWithoutSlot
      if (!this.#freeSlot(hasRoom, isIdle)) return false
      this.#stopCounting(run)
      this.#holders.add(run)
    }
    run.idleSince = undefined
    return true
  }

  async #startComputing(run: Run, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted()
    if (this.#tryStartComputing(run)) return
    await new Promise<void>((resolve, reject) => {
      const abort = (): void => {
        this.#awaitingSlot.delete(run)
        reject(signal.reason)
      }
      signal.addEventListener('abort', abort)
      this.#awaitingSlot.set(run, () => {
        this.#awaitingSlot.delete(run)
        signal.removeEventListener('abort', abort)
        resolve()
      })
      this.#onChange()
    })
  }

  get #maxBytesWithoutSlot(): number {
    const { runs, memoryMb } = this.#getLimits()
    return runs * memoryMb * MB * WAITING_SHARE
  }

  /** Returns whether a slot is free, after taking one if need be from a run that `mayYield` and whose memory has room. */
  #freeSlot(hasRoom: (bytes: number) => boolean, mayYield = isWaiting): boolean {
    if (this.#holders.size < this.#getLimits().runs) return true
    const now = performance.now()
    for (const run of this.#holders) {
      if (!mayYield(run, now)) continue
      const bytes = run.measures.reduce((sum, measure) => sum + measure(), RUN_OVERHEAD_BYTES)
      if (!hasRoom(bytes)) continue
      this.#holders.delete(run)
      this.#withoutSlot.set(run, bytes)
      this.#bytesWithoutSlot += bytes
      // A reload may have lowered the limit, so one slot may not be enough.
      return this.#freeSlot(hasRoom, mayYield)
    }
    return false
  }

  #stopCounting(run: Run): void {
    this.#bytesWithoutSlot -= this.#withoutSlot.get(run) ?? 0
    this.#withoutSlot.delete(run)
  }
}
