import type { ElicitResult } from '@modelcontextprotocol/client'
import { timerDelay } from '../../common/values.ts'
import type { Mask } from '../../net/auth/masking.ts'
import { TOO_SLOW } from '../../net/errors.ts'
import type { SendOptions } from '../types.ts'
import { parseForm } from './forms.ts'
import { maskStrings } from './mask-strings.ts'

export type CallOptions = Pick<SendOptions, 'user' | 'signal' | 'ask' | 'trace'>

/** One request in flight. It keeps the time limit, and passes the server's questions on to the user. */
export class OpenCall {
  readonly user: string
  readonly canAsk: boolean
  /** The server asked something that nobody was shown. */
  hasUnaskedQuestion = false
  readonly #options: CallOptions
  readonly #limitMs: number
  readonly #controller = new AbortController()
  /** Withdraws the open questions when the call ends. It is made only if there is one, since aborting is slow. */
  #withdrawal: AbortController | undefined
  readonly #questions = new Set<Promise<unknown>>()
  readonly #abort = (): void => this.#controller.abort(this.#options.signal.reason)
  #timer: NodeJS.Timeout | undefined
  #waits = 0
  #hasEnded = false

  constructor(options: CallOptions, limitSeconds: number) {
    this.user = options.user
    this.canAsk = options.ask !== undefined
    this.#options = options
    this.#limitMs = limitSeconds * 1000
    if (options.signal.aborted) this.#abort()
    options.signal.addEventListener('abort', this.#abort)
    this.restartTimer()
  }

  /** Aborts with `TOO_SLOW` at the time limit, or when the run stops. */
  get signal(): AbortSignal {
    return this.#controller.signal
  }

  restartTimer(): void {
    clearTimeout(this.#timer)
    if (this.#waits > 0 || this.#hasEnded) return
    this.#timer = setTimeout(() => this.#controller.abort(TOO_SLOW), timerDelay(this.#limitMs))
  }

  /** Holds the time limit until `work` is over. */
  async waitFor<T>(work: Promise<T>): Promise<T> {
    this.#waits++
    this.restartTimer()
    try {
      return await work
    } finally {
      this.#waits--
      this.restartTimer()
    }
  }

  /** Puts a question to the user. `cancelled` aborts if the server takes it back. */
  async ask(params: unknown, mask: Mask, cancelled?: AbortSignal): Promise<ElicitResult> {
    const form = parseForm(maskStrings(params, mask))
    if (!form || !this.#options.ask) {
      this.hasUnaskedQuestion = true
      return { action: 'cancel' }
    }
    this.#withdrawal ??= new AbortController()
    const signal = AbortSignal.any([this.signal, this.#withdrawal.signal, ...(cancelled ? [cancelled] : [])])
    const asking = this.#options.ask(form, signal).then(
      (content): ElicitResult => (content ? { action: 'accept', content } : { action: 'decline' }),
      (): ElicitResult => {
        this.hasUnaskedQuestion = true
        return { action: 'cancel' }
      },
    )
    this.#questions.add(asking)
    return this.waitFor(asking)
  }

  /** Resolves once the call's questions are no longer shown to anyone. */
  async end(): Promise<void> {
    this.#hasEnded = true
    clearTimeout(this.#timer)
    this.#options.signal.removeEventListener('abort', this.#abort)
    this.#withdrawal?.abort()
    await Promise.all(this.#questions)
  }
}
