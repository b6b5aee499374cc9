const MB = 2 ** 20
/** The memory allowed on top of the runs' limits, for Node itself, spare isolates and messages in flight. */
const BASE_MB = 384
/** An isolate's limit is only a guideline to V8, and the worker holds copies of what goes in and out. */
const LIMIT_FACTOR = 3
/** Built-in functions such as `Intl.DateTimeFormat` leave garbage outside the isolate, which V8 is slow to collect. */
const TURN_SLACK_MB = 320

/** Returns the most memory that a worker may have, if its runs' limits add up to `memoryMb`. */
export const getMaxWorkerBytes = (memoryMb: number): number => (BASE_MB + LIMIT_FACTOR * memoryMb) * MB

/**
 * Follows how much a worker grows during one script's turn. One huge allocation can come and go without the isolate's own
 * limit noticing, but it shows in the process's memory.
 */
export class MemoryWatch {
  /** True if the worker has had no other script during the turn. */
  isAlone = true
  isExceeded = false
  readonly #maxGrowth: number
  #lowestRss: number

  /** `rss` is 0 if the worker has not reported its memory yet. */
  constructor(memoryMb: number, rss: number) {
    this.#maxGrowth = (TURN_SLACK_MB + LIMIT_FACTOR * memoryMb) * MB
    this.#lowestRss = rss || Infinity
  }

  addSample(rss: number, scripts: number): void {
    this.#lowestRss = Math.min(this.#lowestRss, rss)
    this.isExceeded ||= rss - this.#lowestRss > this.#maxGrowth
    this.isAlone &&= scripts <= 1
  }
}
