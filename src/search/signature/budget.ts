import { estimateTokens } from '../../common/tokens.ts'

/** Tokens to spend on one type, and the additions that compete for them. */
export interface Budget {
  /** Queues an addition. When it runs, it may queue further ones. */
  offer(priority: number, add: () => void): void
  /** Charges for `text`, minus the text it `replaces`, if that fits. Essential text may use up to `maxTokens`. */
  pay(text: string, essential?: boolean, replaces?: string): boolean
  /** Runs the queued additions, highest priority first. */
  spend(): void
}

const MAX_STEPS = 20_000
/** Token estimates are rounded up, by this much on average. */
const ROUNDING = 0.5
const MIN_ADDITION_TOKENS = 3

/** Additions below `minPriority` are never made, even if tokens are left over. */
export function createBudget(tokens: number, maxTokens: number, minPriority: number): Budget {
  const queue: { priority: number; add: () => void }[] = []
  let spent = 0

  return {
    offer(priority, add) {
      if (priority >= minPriority)
        queue.splice(queue.findLastIndex((step) => step.priority < priority) + 1, 0, { priority, add })
    },
    pay(text, essential = false, replaces = '') {
      const cost = estimateTokens(text) - (replaces ? estimateTokens(replaces) : ROUNDING)
      if (spent + cost > (essential ? maxTokens : tokens)) return false
      spent += cost
      return true
    },
    spend() {
      for (let steps = 0; steps < MAX_STEPS; steps++) {
        const step = queue.pop()
        // Essential additions always have a priority above 1, so a spent budget does not stop them.
        if (!step || (step.priority < 1 && spent > tokens - MIN_ADDITION_TOKENS)) return
        step.add()
      }
    },
  }
}
