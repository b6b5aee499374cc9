const unawaited = new Set<object>()
const failures = new Map<Promise<unknown>, unknown>()

/** `await` calls `then` on any subclass of Promise, which reveals whether the script ever awaited it. */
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

/** Wraps a promise, so that its failure is remembered until the script awaits it. */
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

/** Counts an object that is not a promise as unawaited, until the returned function is called. */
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
