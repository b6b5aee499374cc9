import { randomInt } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Form, FormAnswers } from '../common/forms.ts'
import type { Verdict } from '../policy/consent.ts'
import { keepAndFit } from './answer/keep.ts'
import { pauseOutcome } from './answer/outcomes.ts'
import type { RunContext } from './context.ts'
import { toHandle } from './journal/run-store.ts'
import type { Transcript } from './transcript.ts'
import type { Pause, RunOutcome } from './types.ts'

const POLL_MS = 200

/**
 * Puts an MCP server's questions to the user, one at a time. The server's call is still open, so the run cannot stop
 * as it does for other pauses. The question is stored as a pause all the same, so that any front on any gateway can
 * show and answer it, and the run looks in the store for the verdict.
 */
export class ServerQuestions {
  /** The answer that reports the question which is being shown. */
  open: RunOutcome | undefined
  readonly #context: RunContext
  readonly #transcript: Transcript
  readonly #persist: () => Promise<void>
  readonly #listeners = new Set<(outcome: RunOutcome) => void>()
  #closing: AbortController | undefined
  #isClosed = false
  #queue: Promise<unknown> = Promise.resolve()

  /** `persist` stores the run, so that other gateways know of it. */
  constructor(context: RunContext, transcript: Transcript, persist: () => Promise<void>) {
    this.#context = context
    this.#transcript = transcript
    this.#persist = persist
  }

  /** Resolves with undefined if the user declines. Rejects if nobody answers, or `signal` aborts. */
  ask(api: string, form: Form, signal: AbortSignal): Promise<FormAnswers | undefined> {
    if (this.#isClosed) return Promise.reject(new Error('The run has stopped'))
    this.#closing ??= new AbortController()
    const either = AbortSignal.any([signal, this.#closing.signal])
    const asking = this.#queue.then(() => this.#askNow(api, form, either))
    this.#queue = asking.catch(() => {})
    return asking
  }

  /** Withdraws the questions. The run has to wait for this before it stores a pause of its own, or its ending. */
  async close(): Promise<void> {
    this.#isClosed = true
    this.#closing?.abort()
    await this.#queue
  }

  /** Calls `listener` with each new question, until the returned function is called. */
  listen(listener: (outcome: RunOutcome) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  async #askNow(api: string, { message, fields }: Form, signal: AbortSignal): Promise<FormAnswers | undefined> {
    const context = this.#context
    const { id, journal, runStore, services } = context
    const { config } = services.snapshot()
    signal.throwIfAborted()
    context.published = true
    await this.#persist()
    // The journal does not count these pauses, so the number is random to keep it apart from those that it does.
    const run = toHandle(id, randomInt(1e8, 1e9))
    const pause: Pause = { kind: 'question', run, since: Date.now(), writes: journal.writes, api, message, fields }
    const outcome = await keepAndFit(context, pauseOutcome(journal, this.#transcript, pause, config))
    await runStore.write('paused', id, outcome)
    try {
      this.open = outcome
      for (const listener of this.#listeners) listener(outcome)
      const { decision, text } = await this.#waitForVerdict(pause, config.limits.keepSeconds, signal)
      if (decision === 'cannot_ask') throw new Error('The client that resumed the run cannot show the question')
      return text === undefined ? undefined : JSON.parse(text)
    } finally {
      this.open = undefined
      await runStore.unpause(id).catch(() => {})
    }
  }

  async #waitForVerdict({ run, since }: Pause, seconds: number, signal: AbortSignal): Promise<Verdict> {
    while (Date.now() < since + seconds * 1000) {
      // If the store is down, the next look may succeed.
      const verdict = await this.#context.runStore.readVerdict(run).catch(() => undefined)
      if (verdict) return verdict
      await sleep(POLL_MS, undefined, { signal })
    }
    throw new Error('Nobody answered the question')
  }
}
