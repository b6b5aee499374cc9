import { KeyholeError } from '../../common/errors.ts'
import type { Limits } from '../../config/schema.ts'
import type { Intake } from '../../net/intake.ts'
import { RecentUsers } from '../recent-users.ts'
import { MemoryQuota } from './memory-quota.ts'
import { Throttle } from './throttle.ts'

const MB = 2 ** 20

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
  readonly #recent = new RecentUsers()
  #responses = 0

  constructor(getLimits: () => Limits) {
    this.#getLimits = getLimits
  }

  /** Returns the intake for one call's response, which holds its share until `release`. */
  createIntake(run: Run, { call, write, onWait }: IntakeOptions): Intake {
    const { user } = run.caller
    this.#recent.markActive(user)
    const order = this.#responses++
    let reservedBytes = 0
    let reserving: Promise<void> | undefined
    const take: Intake['take'] = (bytes, neededBytes) => {
      const { memory, throttle } = this.#getShare(user)
      if (neededBytes > reservedBytes) {
        const waiting = memory.reserve({ run, call, bytes: neededBytes - reservedBytes }, !write)
        reservedBytes = neededBytes
        // A request that is retried meanwhile has to go on waiting.
        if (waiting) reserving = this.#limitWait(waiting.then(() => (reserving = undefined)))
      }
      return reserving ?? throttle.take(bytes, order)
    }
    return {
      take(bytes, neededBytes) {
        const waiting = take(bytes, neededBytes)
        if (waiting) onWait(waiting.catch(() => {}))
        return waiting
      },
    }
  }

  /** Frees the share of one call, or of all the run's calls. */
  release(run: Run, call?: number): void {
    const { user } = run.caller
    this.#recent.markActive(user)
    const memory = this.#shares.get(user)?.memory
    memory?.release(run, call)
    if (memory?.isIdle) this.#shares.delete(user)
  }

  #getShare(user: string): Share {
    const share = this.#shares.get(user) ?? {
      memory: new MemoryQuota(() => this.#getLimits().responseMbPerUser * MB),
      throttle: new Throttle(() =>
        this.#recent.isAlone(user) ? Infinity : this.#getLimits().responseMbPerSecond * MB,
      ),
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
}
