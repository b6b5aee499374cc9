import type { LineOf } from './read.ts'
import { count, ranked, type Tally } from './tally.ts'

export interface Sequence {
  /** Each is an API's name and an `op`. */
  steps: string[]
  runs: number
}

const MOST_STEPS = 12
const FEWEST_RUNS = 2

/** Returns every slice of two or more consecutive steps. */
function listSubsequences(steps: string[]): string[][] {
  return steps.flatMap((_, start) => steps.slice(start + 1).map((_, more) => steps.slice(start, start + more + 2)))
}

/** Finds the operations that successful scripts keep calling in the same order. A loop counts as one pass. */
export function createSequenceCounter(): {
  start(line: LineOf<'run'>): void
  step(run: string, step: string): void
  end(line: LineOf<'end'>): void
  summary(): Sequence[]
} {
  const running = new Map<string, Set<string>>()
  const finished: Tally = new Map()

  return {
    start({ run, code }) {
      // A script that already calls a recipe is no candidate for a new one.
      if (!/\brecipes\s*[.[]/.test(code)) running.set(run, new Set())
    },
    step(run, step) {
      const steps = running.get(run)
      if (steps && steps.size < MOST_STEPS) steps.add(step)
    },
    end({ run, status }) {
      const steps = running.get(run)
      running.delete(run)
      if (steps && status === 'ok') count(finished, JSON.stringify([...steps]))
    },
    summary() {
      const stretches: Tally = new Map()
      for (const [steps, runs] of finished) {
        for (const stretch of listSubsequences(JSON.parse(steps))) count(stretches, JSON.stringify(stretch), runs)
      }
      const repeated = ranked(stretches)
        .filter(([, runs]) => runs >= FEWEST_RUNS)
        .map(([steps, runs]): Sequence => ({ steps: JSON.parse(steps), runs }))
      // A sequence that only occurs inside a longer one is redundant.
      const contained = new Set(
        repeated.flatMap(({ steps, runs }) =>
          [steps.slice(1), steps.slice(0, -1)]
            .map((part) => JSON.stringify(part))
            .filter((part) => stretches.get(part) === runs),
        ),
      )
      return repeated.filter(({ steps }) => !contained.has(JSON.stringify(steps)))
    },
  }
}
