import { forget, send, turn } from './calls.ts'

const timers = new Set<number>()

/** `onError` ends the script, as an uncaught exception would end a program. */
export function createTimers(onError: (error: unknown) => void): Record<string, unknown> {
  function setTimeout(callback: unknown, ms?: unknown, ...args: unknown[]): number {
    if (typeof callback !== 'function') throw new TypeError('setTimeout takes a function; to wait, use await sleep(ms)')
    const id = send({ kind: 'timer', ms: Math.min(Math.max(Number(ms) || 0, 0), 2 ** 31) }, () => {
      timers.delete(id)
      try {
        callback(...args)
      } catch (error) {
        onError(error)
      }
    })
    timers.add(id)
    return id
  }
  return {
    setTimeout,
    clearTimeout(id: number): void {
      if (timers.delete(id) && forget(id)) turn.cancelledTimers.push(id)
    },
    sleep: (ms: unknown): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms)),
    queueMicrotask: (callback: () => void): void => void Promise.resolve().then(callback).catch(onError),
  }
}
