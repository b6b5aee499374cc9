import type { Limits } from '../config/schema.ts'

const MB = 2 ** 20
/** Most runs end sooner than this, and it is cheaper to let them finish than to start more beside them. */
const KEEP_SLOT_MS = 1000
/** What a waiting run costs besides its heap and its journal. */
const RUN_OVERHEAD_BYTES = 2 * MB
/** The runs that have given up their slots may together hold this share of `runs` × `memoryMb`. */
const WAITING_SHARE = 1 / 4

/** An admitted run's claim to one of the `limits.runs` slots. Its script needs the slot only while it computes. */
export interface Slot {
  /** Adds to the memory that the run is known to hold. */
  trackMemory(measure: () => number): void
  /** Marks the run as computing. Returns false if it has given up its slot, and no other is free. */
  tryOccupy(): boolean
  /** Like `tryOccupy`, but waits for a slot, ahead of all new runs. */
  occupy(signal: AbortSignal): Promise<void>
  /** Marks the run as waiting, so that another run may take its slot. */
  vacate(): void
  release(): void
}

interface Run {
  admittedAt: number
  isComputing: boolean
  measures: (() => number)[]
}

/**
 * Hands out the slots that bound the memory of scripts. A run with a slot may grow to `memoryMb`. A run that only waits
 * cannot grow, so when slots are short it gives its own up, and counts only for the memory that it holds.
 */
export class Slots {
  readonly #getLimits: () => Limits
  readonly #onChange: () => void
  readonly #holders = new Set<Run>()
  /** The memory of each run that has given up its slot. */
  readonly #waiting = new Map<Run, number>()
  readonly #waking = new Map<Run, () => void>()
  #waitingBytes = 0

  /** `onChange` is called when a slot may have become available. */
  constructor(getLimits: () => Limits, onChange: () => void) {
    this.#getLimits = getLimits
    this.#onChange = onChange
  }

  /** Whether a run waits to get a slot back. */
  get isAwaited(): boolean {
    return this.#waking.size > 0
  }

  /** Returns a slot for a new run, unless all are needed by the runs that have begun. */
  tryTake(): Slot | undefined {
    this.serveWaking()
    if (this.isAwaited || !this.#makeRoom()) return undefined
    const run: Run = { admittedAt: performance.now(), isComputing: false, measures: [] }
    this.#holders.add(run)
    return {
      trackMemory: (measure) => run.measures.push(measure),
      tryOccupy: () => this.#tryOccupy(run),
      occupy: (signal) => this.#occupy(run, signal),
      vacate: () => {
        run.isComputing = false
        if (performance.now() - run.admittedAt >= KEEP_SLOT_MS) this.#onChange()
      },
      release: () => {
        this.#holders.delete(run)
        this.#stopCounting(run)
        this.#onChange()
      },
    }
  }

  serveWaking(): void {
    for (const [run, wake] of this.#waking) if (this.#tryOccupy(run)) wake()
  }

  #tryOccupy(run: Run): boolean {
    const bytes = this.#waiting.get(run)
    if (bytes !== undefined) {
      if (!this.#makeRoom(bytes)) return false
      this.#stopCounting(run)
      this.#holders.add(run)
    }
    run.isComputing = true
    return true
  }

  async #occupy(run: Run, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted()
    if (this.#tryOccupy(run)) return
    await new Promise<void>((resolve, reject) => {
      const abort = (): void => {
        this.#waking.delete(run)
        reject(signal.reason)
      }
      signal.addEventListener('abort', abort)
      this.#waking.set(run, () => {
        this.#waking.delete(run)
        signal.removeEventListener('abort', abort)
        resolve()
      })
      this.#onChange()
    })
  }

  /** Returns whether a slot is free, after taking one from a waiting run if need be. */
  #makeRoom(freedBytes = 0): boolean {
    const { runs, memoryMb } = this.#getLimits()
    if (this.#holders.size < runs) return true
    const roomBytes = runs * memoryMb * MB * WAITING_SHARE - this.#waitingBytes + freedBytes
    const admittedBefore = performance.now() - KEEP_SLOT_MS
    for (const run of this.#holders) {
      if (run.isComputing || run.admittedAt > admittedBefore) continue
      const bytes = run.measures.reduce((sum, measure) => sum + measure(), RUN_OVERHEAD_BYTES)
      if (bytes > roomBytes) continue
      this.#holders.delete(run)
      this.#waiting.set(run, bytes)
      this.#waitingBytes += bytes
      // A reload may have lowered the limit, so one slot may not be enough.
      return this.#makeRoom(freedBytes)
    }
    return false
  }

  #stopCounting(run: Run): void {
    this.#waitingBytes -= this.#waiting.get(run) ?? 0
    this.#waiting.delete(run)
  }
}
