import { estimateTokens } from '../../common/tokens.ts'

/** Tokens to spend on one type, and the additions that compete for them. */
export interface Budget {
  /** Queues an addition, which may offer more when its turn comes. */
  offer(worth: number, add: () => void): void
  /** Pays for `text`, less what it `replaces`, if that fits. What is `needed` may overdraw, up to a hard limit. */
  pay(text: string, needed?: boolean, replaces?: string): boolean

  /** Runs the additions, the worthiest first. */
  spend(): void
}

export interface Allowance {
  tokens: number
  /** What required fields may take. */
  atMost: number
  /** Less than this is not worth its tokens, even where they are left over. */
  leastWorth: number
}

const MOST_STEPS = 20_000
/** Each estimate is rounded up, by this much on average. */
const ROUNDING = 0.5
const SMALLEST_ADDITION = 3

export function createBudget({ tokens, atMost, leastWorth }: Allowance): Budget {
  const queue: { worth: number; add: () => void }[] = []
  let spent = 0

  return {
    offer(worth, add) {
      if (worth < leastWorth) return
      const offered = { worth, add }
      let at = queue.length
      for (; at > 0; at--) {
        const step = queue[at - 1]
        if (!step || step.worth < worth) break
        queue[at] = step
      }
      queue[at] = offered
    },
    pay(text, needed = false, replaces = '') {
      const cost = estimateTokens(text) - (replaces ? estimateTokens(replaces) : ROUNDING)
      if (spent + cost > (needed ? atMost : tokens)) return false
      spent += cost
      return true
    },

    spend() {
      for (let steps = 0; steps < MOST_STEPS; steps++) {
        const step = queue.pop()
        // What is needed is always offered above 1.
        if (!step || (step.worth < 1 && spent > tokens - SMALLEST_ADDITION)) return
        step.add()
      }
    },
  }
}
