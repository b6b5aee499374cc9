import { setImmediate as nextTick } from 'node:timers/promises'

/** Work on a large value lets other requests through after this much of it. */
export const SLICE_BYTES = 2 ** 20

/** Joins chunks without holding up the thread, and empties `chunks` so that they can be freed. */
export async function joinChunks(chunks: Uint8Array[]): Promise<Buffer> {
  const joined = Buffer.allocUnsafe(chunks.reduce((sum, { length }) => sum + length, 0))
  let size = 0
  let yieldAt = SLICE_BYTES
  for (const chunk of chunks.splice(0)) {
    joined.set(chunk, size)
    size += chunk.length
    if (size < yieldAt) continue
    yieldAt = size + SLICE_BYTES
    await nextTick()
  }
  return joined
}
