import { onTestFinished, vi } from 'vitest'

/** A promise that the test resolves, for holding a request or waiting for an event. Node 20 has no `withResolvers`. */
export function createDeferred() {
  let resolve = () => {}
  return { promise: new Promise((settle) => (resolve = settle)), resolve }
}

/** Moves this process's clocks forward until the test ends. They keep running, and no timer fires early. */
export function advanceClocks(seconds) {
  for (const clock of [Date, performance]) {
    const now = clock.now.bind(clock)
    const spy = vi.spyOn(clock, 'now').mockImplementation(() => now() + seconds * 1000)
    onTestFinished(() => spy.mockRestore())
  }
}
