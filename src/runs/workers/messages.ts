import { z } from 'zod'
import type { FromWorker } from '../../../sandbox/protocol.ts'

const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array)

const failure = z.object({
  code: z.string(),
  message: z.string(),
  hint: z.string().optional(),
  stack: z.string().optional(),
  line: z.int().optional(),
})

const turn = z.object({
  calls: z.array(z.object({ id: z.int(), json: z.string(), blobs: z.array(bytes) })),
  cancelledTimers: z.array(z.int()),
  displays: z.array(z.string()),
  logs: z.array(z.string()),
  returned: z.object({ json: z.string(), blank: z.boolean() }).optional(),
  threw: failure.optional(),
  rejected: failure.optional(),
  clues: z
    .object({ lastResponse: z.object({ request: z.string(), shape: z.string() }).optional(), unawaited: z.number() })
    .optional(),
})

/** A worker runs untrusted code, so what it says is untrusted too. */
export const workerMessage: z.ZodType<FromWorker> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('turn'), run: z.int(), turn }),
  z.object({ type: z.literal('alive'), rss: z.number() }),
  z.object({ type: z.literal('stuck') }),
])
