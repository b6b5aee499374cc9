import type { Writable } from 'node:stream'
import { z } from 'zod'
import { writeFrame } from '../../../sandbox/channel.ts'
import { writeFrameInPieces } from '../../../sandbox/pieces.ts'
import type { FromWorker, ToWorker } from '../../../sandbox/protocol.ts'

const failure = z.object({
  code: z.string(),
  message: z.string(),
  hint: z.string().optional(),
  stack: z.string().optional(),
  line: z.int().optional(),
})

const turn = z.object({
  calls: z.array(z.object({ id: z.int(), json: z.string(), blobs: z.array(z.int().nonnegative()) })),
  cancelledTimers: z.array(z.int()),
  displays: z.array(z.string()),
  logs: z.array(z.string()),
  returned: z.object({ json: z.string(), blank: z.boolean(), isBytes: z.boolean().optional() }).optional(),
  threw: failure.optional(),
  rejected: failure.optional(),
  readSimulated: z.boolean().optional(),
  readMasked: z.boolean().optional(),
  clues: z
    .object({ lastResponse: z.object({ request: z.string(), shape: z.string() }).optional(), unawaited: z.number() })
    .optional(),
})

const workerMessage = z.discriminatedUnion('type', [
  z.object({ type: z.literal('turn'), run: z.int(), turn, heapBytes: z.int().nonnegative() }),
  z.object({ type: z.literal('long'), run: z.int() }),
  z.object({ type: z.literal('alive'), rss: z.number(), scripts: z.int() }),
  z.object({ type: z.literal('stuck') }),
])

/** Workers run untrusted code, so their messages are validated. `json` has each blob's length, `bytes` its data. */
export function parseMessage(json: unknown, bytes: Uint8Array): FromWorker {
  const message = workerMessage.parse(json)
  if (message.type !== 'turn') return message
  let end = 0
  const nextBlob = (length: number): Uint8Array => {
    end += length
    return bytes.subarray(end - length, end)
  }
  const calls = message.turn.calls.map((call) => ({ ...call, blobs: call.blobs.map(nextBlob) }))
  return { ...message, turn: { ...message.turn, calls } }
}

/** A response body is sent as the frame's bytes, outside the JSON. */
export function sendMessage(stream: Writable, message: ToWorker): void {
  const outcome = message.type === 'event' ? message.event.outcome : undefined
  if (message.type !== 'event' || outcome?.kind !== 'response') writeFrame(stream, message)
  else {
    const { call, now } = message.event
    writeFrameInPieces(
      stream,
      { ...message, event: { call, now, outcome: { ...outcome, body: undefined } } },
      outcome.body,
    )
  }
}
