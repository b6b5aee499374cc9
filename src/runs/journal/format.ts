import { z } from 'zod'
import { KeyholeError } from '../../common/errors.ts'

/** Raise this only with a reader for every earlier version, because paused runs outlive an upgrade. */
const RUN_FORMAT = 4
/**
 * Each version only added fields and records, so the same schemas read the earlier ones.
 * - Version 2 added warnings for the hint, a mark on failed calls, and more of each walk. In version 1, a write's status
 *   decides whether it failed.
 * - Version 3 added compressed entries, plans, queued writes, the time charged to `runSeconds`, the store's epoch and files.
 * - Version 4 added each API's kind, bytes within a tool's result, a server's question and session, and compressed
 *   results and files.
 */
const READABLE_FORMATS = [1, 2, 3, RUN_FORMAT]

/** Parses any value that runs keep in the store. Each is JSON, with the format version in `v`. */
export function parseStored<T>(schema: z.ZodType<T>, json: unknown): T {
  const { data } = z.object({ v: z.literal(READABLE_FORMATS), data: schema }).safeParse(json)
  if (data) return data.data
  const hint = 'Tell the user to resume it with the Keyhole release that started it, or a later one.'
  throw new KeyholeError('unavailable', 'This run is stored in a format that this release does not know', hint)
}

export function toStored(data: unknown, id?: string): Buffer {
  return Buffer.from(JSON.stringify({ v: RUN_FORMAT, id, data }))
}
