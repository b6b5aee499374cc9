import { KeyholeError } from '../../common/errors.ts'
import type { Limits } from '../../config/schema.ts'
import type { Intake } from '../../net/intake.ts'
import { MemoryQuota } from './memory-quota.ts'
import { Throttle } from './throttle.ts'

const MB = 2 ** 20
/** An agent thinks between two scripts, so its user counts as active for this long after each. */
const ACTIVE_MS = 30_000

/** A run is known by its context. */
type Run = { caller: { user: string } }

interface Share {
  memory: MemoryQuota
  throttle: Throttle
}

interface IntakeOptions {
  call: number
  /** The answer to a write must not be lost, so it is counted but never waits for memory. */
  write: boolean
  onWait(waiting: Promise<void>): void
}

/** Shares the gateway's thread and memory between the users who read large responses. */
export class ResponseShares {
  readonly #getLimits: () => Limits
  /** Has only the users who hold a large response. */
  readonly #shares = new Map<string, Share>()
  #latest = { user: '', at: -Infinity }
  /** When any user but the latest was last active. */
  #otherUserAt = -Infinity
  #responses = 0

  constructor(getLimits: () => Limits) {
    this.#getLimits = getLimits
  }

  /** Returns the intake for one call's response, which holds its share until `release`. */
  createIntake(run: Run, { call, write, onWait }: IntakeOptions): Intake {
    const { user } = run.caller
    this.#markActive(user)
    const order = this.#responses++
    let share: Share | undefined
    const take: Intake['take'] = (bytes, mostBytes) => {
      if (share) return share.throttle.take(bytes, order)
      share = this.#getShare(user)
      const reserving = share.memory.reserve({ run, call, bytes: mostBytes }, !write)
      return reserving ? this.#limitWait(reserving) : share.throttle.take(bytes, order)
    }
    return {
      take(bytes, mostBytes) {
        const waiting = take(bytes, mostBytes)
        if (waiting) onWait(waiting.catch(() => {}))
        return waiting
      },
    }
  }

  /** Frees the share of one call, or of all the run's calls. */
  release(run: Run, call?: number): void {
    const { user } = run.caller
    this.#markActive(user)
    const memory = this.#shares.get(user)?.memory
    memory?.release(run, call)
    if (memory?.isIdle) this.#shares.delete(user)
  }

  #getShare(user: string): Share {
    const share = this.#shares.get(user) ?? {
      memory: new MemoryQuota(() => this.#getLimits().responseMbPerUser * MB),
      throttle: new Throttle(() => (this.#isAlone(user) ? Infinity : this.#getLimits().responseMbPerSecond * MB)),
    }
    this.#shares.set(user, share)
    return share
  }

  #limitWait(reserving: Promise<void>): Promise<void> {
    const { requestSeconds, responseMbPerUser } = this.#getLimits()
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        const message = `A large response waited ${requestSeconds} s for room, because this user's runs may hold ${responseMbPerUser} MB of them at once (limits.responseMbPerUser)`
        const hint = 'Run fewer scripts at a time, or ask for less. { saveAs } streams a response to a file.'
        reject(new KeyholeError('limit_exceeded', message, hint))
      }, requestSeconds * 1000)
      void reserving.then(resolve).then(() => clearTimeout(timer))
    })
  }

  #markActive(user: string): void {
    if (user !== this.#latest.user) this.#otherUserAt = this.#latest.at
    this.#latest = { user, at: performance.now() }
  }

  #isAlone(user: string): boolean {
    return performance.now() - (user === this.#latest.user ? this.#otherUserAt : this.#latest.at) > ACTIVE_MS
  }
}
