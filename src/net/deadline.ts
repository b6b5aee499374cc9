import { timerDelay } from '../common/values.ts'

/** A time limit whose clock can be stopped. */
export class Deadline {
  readonly #limitMs: number
  readonly #onExpired: () => void
  #timer: NodeJS.Timeout | undefined
  #leftMs: number
  #since = 0

  constructor(seconds: number, onExpired: () => void) {
    this.#limitMs = seconds * 1000
    this.#leftMs = this.#limitMs
    this.#onExpired = onExpired
    this.resume()
  }

  stop(): void {
    if (!this.#timer) return
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#leftMs -= performance.now() - this.#since
  }

  resume(): void {
    this.#since = performance.now()
    this.#timer ??= setTimeout(this.#onExpired, timerDelay(this.#leftMs))
  }

  /** Gives it the whole limit again, unless it is stopped. */
  restart(): void {
    if (!this.#timer) return
    this.stop()
    this.#leftMs = this.#limitMs
    this.resume()
  }
}
