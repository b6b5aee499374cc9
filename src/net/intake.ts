/** A body beyond this size is read at the pace that its `Intake` sets. */
export const LARGE_BODY_BYTES = 2 ** 20

/** Lets the caller hold back the reading of a large body. */
export interface Intake {
  /**
   * Counts bytes that have arrived, of at most `mostBytes` in all. If it returns a promise, reading waits for it, and that
   * time does not count against the request. A rejection fails the request.
   */
  take(bytes: number, mostBytes: number): Promise<void> | undefined
}
