const SLICE_BYTES = 2 ** 18

/**
 * Paces one user's large responses. It lets a slice through at each turn of the event loop, or more slowly if there is a
 * rate. The oldest response goes first, so that they end one after another and do not all need the processor at once.
 */
export class Throttle {
  readonly #getBytesPerSecond: () => number
  readonly #waiting: { order: number; resume(): void }[] = []
  #credit = SLICE_BYTES
  #isScheduled = false

  constructor(getBytesPerSecond: () => number) {
    this.#getBytesPerSecond = getBytesPerSecond
  }

  /** Returns undefined if the response may go on at once. */
  take(bytes: number, order: number): Promise<void> | undefined {
    this.#credit -= bytes
    if (this.#credit > 0) return undefined
    return new Promise((resume) => {
      this.#waiting.push({ order, resume })
      this.#waiting.sort((a, b) => a.order - b.order)
      this.#schedule()
    })
  }

  #schedule(): void {
    if (this.#isScheduled || this.#waiting.length === 0) return
    this.#isScheduled = true
    const refill = (): void => {
      this.#isScheduled = false
      this.#credit = SLICE_BYTES
      this.#waiting.shift()?.resume()
      this.#schedule()
    }
    const ms = (1000 * (SLICE_BYTES - this.#credit)) / this.#getBytesPerSecond()
    if (ms >= 1) setTimeout(refill, ms)
    else setImmediate(refill)
  }
}
