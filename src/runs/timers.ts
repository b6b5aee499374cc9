/** A script's timers, in the run's elapsed time. Timers that are due together fire in the order they were set. */
export class Timers {
  #waiting: { call: number; due: number }[] = []

  get size(): number {
    return this.#waiting.length
  }

  get nextDue(): number {
    return this.#waiting[0]?.due ?? Infinity
  }

  add(call: number, due: number): void {
    this.#waiting.splice(this.#waiting.findLastIndex((timer) => timer.due <= due) + 1, 0, { call, due })
  }

  cancel(calls: number[]): void {
    if (calls.length === 0) return
    const cancelled = new Set(calls)
    this.#waiting = this.#waiting.filter(({ call }) => !cancelled.has(call))
  }

  takeDue(elapsed: number): number | undefined {
    return this.nextDue <= elapsed ? this.#waiting.shift()?.call : undefined
  }
}
