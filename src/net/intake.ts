/** A body beyond this size is read at the pace that its `Intake` sets. */
export const LARGE_BODY_BYTES = 2 ** 20

/** Lets the caller hold back the reading of a large body. */
export interface Intake {
  /**
   * Counts bytes that have arrived, and asks for `neededBytes` of memory in all. If it returns a promise, reading waits for
   * it, and that time does not count against the request. A rejection fails the request.
   */
  take(bytes: number, neededBytes: number): Promise<void> | undefined
}

/** A body of unknown length asks for memory in doubling steps, so that it need not ask again at every chunk. */
export const roundUpSize = (bytes: number): number => 2 ** Math.ceil(Math.log2(bytes))
