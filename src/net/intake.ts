import { setImmediate as nextTick } from 'node:timers/promises'

/** A body beyond this size is read at the pace that its `Intake` sets, and handled in slices of this size. */
export const LARGE_BODY_BYTES = 2 ** 20

/** Lets the caller hold back the reading of a large body. */
export interface Intake {
  /**
   * Counts bytes that have arrived, of at most `mostBytes` in all. If it returns a promise, reading waits for it, and that
   * time does not count against the request. A rejection fails the request.
   */
  take(bytes: number, mostBytes: number): Promise<void> | undefined
}

/** Joins chunks without holding up the thread, and empties `chunks` so that they can be freed. */
export async function joinChunks(chunks: Uint8Array[]): Promise<Buffer> {
  const joined = Buffer.allocUnsafe(chunks.reduce((sum, { length }) => sum + length, 0))
  let size = 0
  let yieldAt = LARGE_BODY_BYTES
  for (const chunk of chunks.splice(0)) {
    joined.set(chunk, size)
    size += chunk.length
    if (size < yieldAt) continue
    yieldAt = size + LARGE_BODY_BYTES
    await nextTick()
  }
  return joined
}
