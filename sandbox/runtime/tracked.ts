const unawaited = new Set<object>()
const failures = new Map<Promise<unknown>, unknown>()

/** `await` goes through `then` for any subclass of Promise, which shows whether the script ever looked. */
class Tracked<T> extends Promise<T> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise
  }

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    unawaited.delete(this)
    failures.delete(this)
    return super.then(onValue, onError)
  }
}

/** The same promise, but one whose failure is remembered for as long as the script has not awaited it. */
export function track<T>(work: Promise<T>): Promise<T> {
  const tracked = new Tracked<T>((resolve, reject) => {
    work.then(resolve, (error: unknown) => {
      if (unawaited.has(tracked)) failures.set(tracked, error)
      reject(error)
    })
  })
  Promise.prototype.then.call(tracked, undefined, () => {})
  unawaited.add(tracked)
  return tracked
}

/** Counts something that is no promise as not awaited, until the function that this gives is called. */
export function expectAwait(work: object): () => void {
  unawaited.add(work)
  return () => unawaited.delete(work)
}

export function countUnawaited(): number {
  return unawaited.size
}

export function lostFailures(): unknown[] {
  return [...failures.values()]
}
