import { z } from 'zod'
import { ERROR_CODES } from '../../common/errors.ts'
import { formField } from '../../common/forms.ts'
import { display } from '../answer/displays.ts'
import { type Pause, PLAN_ENDS, type RunOutcome } from '../types.ts'
import { timelineEntry, writeReport } from './records.ts'

const pendingRequest = z.object({
  api: z.string(),
  op: z.string(),
  summary: z.string().optional(),
  method: z.string(),
  url: z.string(),
  headers: z.record(z.string(), z.string()).optional(),
  body: z.unknown().optional(),
  item: z.object({ name: z.string().optional(), before: z.record(z.string(), z.unknown()).optional() }).optional(),
})

const plan = z.object({
  requests: z.array(pendingRequest.extend({ digest: z.string() })),
  end: z.enum(PLAN_ENDS),
  usesWriteResults: z.boolean(),
  startTime: z.number(),
  calls: z.int(),
})

const planSummary = z.object({
  complete: z.boolean(),
  writes: z.array(z.object({ api: z.string(), op: z.string(), count: z.int() })),
})

const pause: z.ZodType<Pause> = z.intersection(
  z.object({ run: z.string(), since: z.number(), epoch: z.string().optional(), writes: z.array(writeReport) }),
  z.discriminatedUnion('kind', [
    z.object({
      kind: z.literal('approval'),
      pending: z.array(pendingRequest),
      plan: plan.optional(),
      mayRepeat: z.literal(true).optional(),
      code: z.string(),
    }),
    z.object({
      kind: z.literal('question'),
      message: z.string(),
      choices: z.array(z.string()).optional(),
      api: z.string().optional(),
      fields: z.array(formField).optional(),
    }),
    z.object({ kind: z.literal('sign-in'), api: z.string() }),
  ]),
)

const answer = z.object({
  status: z.enum(['ok', 'error', 'needs_approval', 'running']),
  result: z.unknown().optional(),
  error: z
    .object({ code: z.enum(ERROR_CODES), message: z.string(), hint: z.string().optional(), line: z.int().optional() })
    .optional(),
  run: z.string().optional(),
  pending: z.array(pendingRequest).optional(),
  plan: planSummary.optional(),
  calls: z.number().optional(),
  logs: z.array(z.string()).optional(),
  writes: z.array(writeReport).optional(),
  notSent: z.int().optional(),
  truncated: z.object({ id: z.string().optional(), note: z.string() }).optional(),
  hint: z.string().optional(),
})

export const runOutcome: z.ZodType<RunOutcome> = z.object({
  answer,
  pause: pause.optional(),
  view: z
    .object({
      displays: z.array(display),
      requests: z.array(timelineEntry),
      writes: z.array(writeReport).optional(),
      resultIsBytes: z.boolean().optional(),
    })
    .optional(),
})
