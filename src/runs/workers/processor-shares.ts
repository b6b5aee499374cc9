import { RecentUsers } from '../recent-users.ts'

/** A short turn spends most of its time on the way to its isolate and back, so a core has room for several. */
const SHORT_TURNS_PER_CORE = 2

/** One script's request for the processor, for one turn. */
export interface Claim {
  readonly user: string
  /** The user's quota. */
  readonly cores: number
  /** Whether the turn counts among the user's long ones. */
  isLong: boolean
  /** Stops the turn, so that it starts again later as a long one. It does nothing if a replay would be costly. */
  preempt(): void
}

interface Share {
  running: Set<Claim>
  waiting: Map<Claim, () => void>
}

/**
 * Shares the processor between users. The operating system shares it between threads, and each turn has one, so this
 * limits how many turns one user has at a time. Long and short turns are counted apart, so that a user's spinning scripts
 * do not hold up their own small ones. A user who has the gateway to themselves has no limit.
 */
export class ProcessorShares {
  readonly #shares = new Map<string, Share>()
  readonly #recent = new RecentUsers()

  /** Returns false if the user has too many turns already. Otherwise the caller must call `release`. */
  tryTake(claim: Claim): boolean {
    const { latest } = this.#recent
    if (latest !== undefined && latest !== claim.user) this.#preemptExcess(latest)
    this.#recent.markActive(claim.user)
    const share = this.#getShare(claim.user)
    if (!this.#hasRoom(share, claim, claim.isLong)) return false
    share.running.add(claim)
    return true
  }

  /** Waits behind the user's other turns, after `tryTake` has failed. */
  async waitToTake(claim: Claim, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted()
    const share = this.#getShare(claim.user)
    await new Promise<void>((resolve, reject) => {
      const abort = (): void => {
        share.waiting.delete(claim)
        reject(signal.reason)
      }
      signal.addEventListener('abort', abort)
      share.waiting.set(claim, () => {
        signal.removeEventListener('abort', abort)
        resolve()
      })
    })
  }

  /** Moves a turn to the user's quota of long ones. If that is full, the turn is stopped, or else stays short. */
  markLong(claim: Claim): void {
    const share = this.#shares.get(claim.user)
    if (!share || claim.isLong) return
    if (this.#hasRoom(share, claim, true)) {
      claim.isLong = true
      this.#serve(share)
    } else claim.preempt()
  }

  release(claim: Claim): void {
    const share = this.#shares.get(claim.user)
    if (!share?.running.delete(claim)) return
    this.#serve(share)
    if (share.running.size + share.waiting.size === 0) this.#shares.delete(claim.user)
  }

  #getShare(user: string): Share {
    const share = this.#shares.get(user) ?? { running: new Set(), waiting: new Map() }
    this.#shares.set(user, share)
    return share
  }

  #isShared(user: string): boolean {
    return this.#shares.size > 1 || !this.#recent.isAlone(user)
  }

  #hasRoom({ running }: Share, { user, cores }: Claim, isLong: boolean): boolean {
    let count = 0
    for (const other of running) if (other.isLong === isLong) count++
    return count < cores * (isLong ? 1 : SHORT_TURNS_PER_CORE) || !this.#isShared(user)
  }

  #serve(share: Share): void {
    for (const [claim, begin] of share.waiting) {
      if (!this.#hasRoom(share, claim, claim.isLong)) continue
      share.waiting.delete(claim)
      share.running.add(claim)
      begin()
    }
  }

  /** A user who was alone may have more long turns than their quota. The oldest go on, since they have most to lose. */
  #preemptExcess(user: string): void {
    const long = [...(this.#shares.get(user)?.running ?? [])].filter(({ isLong }) => isLong)
    for (const claim of long.slice(long[0]?.cores)) claim.preempt()
  }
}
