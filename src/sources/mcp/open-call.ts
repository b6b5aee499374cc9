import { timerDelay } from '../../common/values.ts'
import { TOO_SLOW } from '../../net/errors.ts'
import type { SendOptions } from '../types.ts'

export type CallOptions = Pick<SendOptions, 'user' | 'signal' | 'ask' | 'trace'>

/** One request in flight, with its time limit. */
export class OpenCall {
  readonly user: string
  readonly ask: CallOptions['ask']
  readonly ended: Promise<void>
  /** The server asked something that nobody was shown. */
  hasUnaskedQuestion = false
  readonly #runSignal: AbortSignal
  readonly #limitMs: number
  readonly #controller = new AbortController()
  readonly #abort = (): void => this.#controller.abort(this.#runSignal.reason)
  #markEnded: (() => void) | undefined
  #timer: NodeJS.Timeout | undefined
  #holds = 0

  constructor({ user, ask, signal }: CallOptions, limitSeconds: number) {
    this.user = user
    this.ask = ask
    this.ended = new Promise((resolve) => {
      this.#markEnded = resolve
    })
    this.#runSignal = signal
    this.#limitMs = limitSeconds * 1000
    if (signal.aborted) this.#abort()
    signal.addEventListener('abort', this.#abort)
    this.restartTimer()
  }

  /** Aborts with `TOO_SLOW` at the time limit, or when the run stops. */
  get signal(): AbortSignal {
    return this.#controller.signal
  }

  restartTimer(): void {
    clearTimeout(this.#timer)
    if (this.#holds > 0 || !this.#markEnded) return
    this.#timer = setTimeout(() => this.#controller.abort(TOO_SLOW), timerDelay(this.#limitMs))
  }

  holdTimerFor(work: Promise<unknown>): void {
    const changeHolds = (change: number): void => {
      this.#holds += change
      this.restartTimer()
    }
    changeHolds(1)
    void Promise.allSettled([work]).then(() => changeHolds(-1))
  }

  end(): void {
    clearTimeout(this.#timer)
    this.#runSignal.removeEventListener('abort', this.#abort)
    this.#markEnded?.()
    this.#markEnded = undefined
  }
}
