import { KeyholeError } from '../common/errors.ts'
import { timerDelay } from '../common/values.ts'
import type { Limits } from '../config/schema.ts'
import type { RunClock } from './run-clock.ts'
import type { Slot } from './slots.ts'
import type { Claim, ProcessorShares } from './workers/processor-shares.ts'

interface Options {
  user: string
  slot: Slot
  shares: ProcessorShares
  limits: Limits
  clock: RunClock
}

/** Lets one script take a turn only while its run has a slot, and its user has processor time to spare. */
export class TurnGate {
  readonly #options: Options
  #waiting: AbortController | undefined
  #waitedMs = 0

  constructor(options: Options) {
    this.#options = options
  }

  createClaim(isLong: boolean, preempt: () => void): Claim {
    const { user, limits } = this.#options
    return { user, cores: limits.coresPerUser, isLong, preempt }
  }

  /** Returns a promise only if the turn has to wait. Unless that rejects, the caller must call `leave`. */
  enter(claim: Claim): Promise<void> | undefined {
    const { slot, shares, clock } = this.#options
    if (shares.tryTake(claim)) {
      if (slot.tryStartComputing()) return undefined
      shares.release(claim)
    }
    return clock.exempt(this.#wait(claim))
  }

  markLong(claim: Claim): void {
    this.#options.shares.markLong(claim)
  }

  leave(claim: Claim): void {
    this.#options.shares.release(claim)
    this.#options.slot.markIdle()
  }

  /** Makes a pending `enter` reject with `reason`. */
  abort(reason: Error): void {
    this.#waiting?.abort(reason)
  }

  /** Waits for a slot and for processor time. It never holds one while waiting for the other, which could deadlock. */
  async #wait(claim: Claim): Promise<void> {
    const { slot, shares, limits } = this.#options
    this.#waiting = new AbortController()
    const { signal } = this.#waiting
    const began = performance.now()
    let isWaitingForSlot = true
    const giveUp = (): void => this.abort(createRefusal(limits, isWaitingForSlot))
    const timer = setTimeout(giveUp, timerDelay(limits.runSeconds * 1000 - this.#waitedMs))
    try {
      for (;;) {
        isWaitingForSlot = true
        await slot.startComputing(signal)
        if (shares.tryTake(claim)) return
        slot.markIdle()
        isWaitingForSlot = false
        await shares.waitToTake(claim, signal)
        if (slot.tryStartComputing()) return
        shares.release(claim)
      }
    } finally {
      clearTimeout(timer)
      this.#waitedMs += performance.now() - began
    }
  }
}

function createRefusal({ runSeconds }: Limits, isWaitingForSlot: boolean): KeyholeError {
  const waited = `The script waited ${runSeconds} s to compute`
  return isWaitingForSlot
    ? new KeyholeError('timeout', `${waited}, because the gateway is busy (limits.runs)`, 'Try again in a minute.')
    : new KeyholeError(
        'limit_exceeded',
        `${waited}, because your other scripts use your share of the processor (limits.coresPerUser)`,
        'Run fewer scripts at a time.',
      )
}
