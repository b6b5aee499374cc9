import { KeyholeError } from '../common/errors.ts'
import type { Limits } from '../config/schema.ts'
import { type Slot, Slots } from './slots.ts'

interface Waiter {
  user: string
  admit(slot: Slot): void
  refuse(error: KeyholeError): void
}

/** After this long in the queue, a client is better served by a refusal. */
const MAX_WAIT_SECONDS = 15
/** A waiting run's slot becomes available with time alone, so the queue is also served at intervals. */
const RETRY_MS = 100

/** Limits concurrent runs, in total and per user. The queue favours the users with the fewest runs. */
export class Admission {
  readonly #getLimits: () => Limits
  readonly #slots: Slots
  readonly #running = new Map<string, number>()
  readonly #queue: Waiter[] = []
  #retryTimer: NodeJS.Timeout | undefined
  #meanSeconds = 1
  /** The runs that have been admitted, whether they compute or wait. */
  running = 0

  constructor(getLimits: () => Limits) {
    this.#getLimits = getLimits
    this.#slots = new Slots(getLimits, () => this.#admitNext())
  }

  get queued(): number {
    return this.#queue.length
  }

  /** Resolves with a slot, which the caller must release. Throws `unavailable`, with a hint on when to retry. */
  async enter(user: string, signal?: AbortSignal): Promise<Slot> {
    const limits = this.#getLimits()
    if (this.#countRuns(user) >= limits.runsPerUser) {
      throw this.#createRefusal(
        `You already have ${limits.runsPerUser} runs going, the most for one user (limits.runsPerUser)`,
      )
    }
    const free = this.#queue.length === 0 ? this.#slots.tryTake() : undefined
    if (free) this.#addRunning(user, 1)
    const slot = free ?? (await this.#wait(user, limits, signal))
    const began = performance.now()
    const release = (): void => {
      this.#meanSeconds += ((performance.now() - began) / 1000 - this.#meanSeconds) / 20
      this.#addRunning(user, -1)
      slot.release()
    }
    return { ...slot, release }
  }

  refuseWaiting(error: KeyholeError): void {
    for (const waiter of [...this.#queue]) waiter.refuse(error)
  }

  #wait(user: string, limits: Limits, signal: AbortSignal | undefined): Promise<Slot> {
    const busy = (): KeyholeError => this.#createRefusal('The gateway is busy')
    if (this.#queue.length >= limits.queue) {
      // A full queue makes room by refusing a waiter of the user with the most runs.
      const busiest = this.#queue.reduce((a, b) => (this.#countRuns(b.user) >= this.#countRuns(a.user) ? b : a))
      if (this.#countRuns(busiest.user) <= this.#countRuns(user) + 1) throw busy()
      busiest.refuse(busy())
    }
    return new Promise((resolve, reject) => {
      const giveUp = (): void => waiter.refuse(busy())
      const timer = setTimeout(giveUp, Math.min(limits.waitSeconds, MAX_WAIT_SECONDS) * 1000)
      const leave = (): void => {
        clearTimeout(timer)
        signal?.removeEventListener('abort', giveUp)
        this.#queue.splice(this.#queue.indexOf(waiter), 1)
      }
      const waiter: Waiter = {
        user,
        admit: (slot) => {
          leave()
          this.#addRunning(user, 1)
          resolve(slot)
        },
        refuse: (error) => {
          leave()
          reject(error)
        },
      }
      signal?.addEventListener('abort', giveUp)
      this.#queue.push(waiter)
      this.#admitNext()
    })
  }

  #admitNext(): void {
    const countRunning = ({ user }: Waiter): number => this.#running.get(user) ?? 0
    this.#slots.serveAwaiting()
    while (this.#queue.length > 0) {
      const slot = this.#slots.tryTake()
      if (!slot) break
      this.#queue.reduce((a, b) => (countRunning(b) < countRunning(a) ? b : a)).admit(slot)
    }
    if (this.#queue.length === 0 && !this.#slots.isAwaited) return
    this.#retryTimer ??= setTimeout(() => {
      this.#retryTimer = undefined
      this.#admitNext()
    }, RETRY_MS)
  }

  #countRuns(user: string): number {
    return this.#queue.reduce((sum, waiter) => sum + Number(waiter.user === user), this.#running.get(user) ?? 0)
  }

  #addRunning(user: string, change: number): void {
    const count = (this.#running.get(user) ?? 0) + change
    if (count > 0) this.#running.set(user, count)
    else this.#running.delete(user)
    this.running += change
  }

  #createRefusal(reason: string): KeyholeError {
    const seconds = Math.min(Math.ceil(this.#meanSeconds * (1 + this.queued / this.#getLimits().runs)), 60)
    return new KeyholeError('unavailable', reason, `Retry in ${seconds} s.`)
  }
}
