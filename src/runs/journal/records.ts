import { z } from 'zod'
import { SOURCE_KINDS } from '../../common/source-kinds.ts'
import { DECISIONS } from '../types.ts'

const failure = z.object({ code: z.string(), message: z.string(), hint: z.string().optional() })

const page = z.object({ items: z.array(z.string()).optional(), omit: z.array(z.int()).optional(), more: z.boolean() })

const outcome = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('response'),
    api: z.string().optional(),
    request: z.string(),
    op: z.string().optional(),
    status: z.number(),
    headers: z.record(z.string(), z.string()),
    bodyKind: z.enum(['json', 'text', 'bytes', 'empty']),
    body: z.custom<Uint8Array>((value) => value instanceof Uint8Array),
    base64Items: z.array(z.int()).optional(),
    failed: z.boolean().optional(),
    failedInBody: z.boolean().optional(),
    explanation: z.object({ summary: z.string().optional(), hint: z.string().optional() }).optional(),
    page: page.optional(),
  }),
  z.object({ kind: z.literal('value'), json: z.string() }),
  z.object({ kind: z.literal('error'), failure }),
])

const request = { api: z.string(), method: z.string(), url: z.string() }

export const writeReport = z.object({
  ...request,
  status: z.union([z.number(), z.enum(['unknown', 'dry-run'])]),
  failed: z.literal(true).optional(),
  body: z.unknown().optional(),
})

export const timelineEntry = z.object({
  ...request,
  status: z.union([z.number(), z.string()]),
  failed: z.literal(true).optional(),
  write: z.boolean(),
  start: z.number(),
  ms: z.number(),
})

export const verdict = z.object({
  decision: z.enum([...DECISIONS, 'cannot_ask']),
  text: z.string().optional(),
})

const binding = z.object({ call: z.int(), digest: z.string().optional(), op: z.string().optional() })

const approvedPlan = z.object({ digests: z.array(z.string()), startTime: z.number(), calls: z.int() })

const times = { elapsed: z.number(), charged: z.number().optional() }

/** What the gateway needs to fetch the page after a response, or why it cannot. */
const nextPage = z.union([
  z.object({
    cursor: z.record(z.string(), z.unknown()),
    /** The call that fetched the list's first page. */
    firstCall: z.int().optional(),
    /** How many writes to the API the run had made by the time of this page. */
    writes: z.int().optional(),
  }),
  z.object({ stuck: failure }),
])

export const record = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('start'),
    script: z.object({
      code: z.string(),
      seed: z.array(z.number()),
      now: z.number(),
      apis: z.array(z.string()),
      kinds: z.record(z.string(), z.enum(SOURCE_KINDS)).optional(),
      recipes: z.array(z.string()),
    }),
    dryRun: z.boolean(),
  }),
  z.object({
    type: z.literal('event'),
    call: z.int(),
    now: z.number(),
    ...times,
    outcome,
    nextPage: nextPage.optional(),
  }),
  z.object({ type: z.literal('turn'), digest: z.string() }),
  z.object({ type: z.literal('request'), entry: timelineEntry, bytes: z.number() }),
  /** A write is cleared to be sent. If no `write` follows, the answer counts it as not sent. */
  z.object({ type: z.literal('queued'), call: z.int() }),
  /** An approval covers this call. It has a `digest` if it uses up one request of a plan. */
  z.object({ type: z.literal('approved'), call: z.int(), digest: z.string().optional() }),
  /** Added as `unknown` before sending, then again with the status, or without a report if it was never sent. */
  z.object({ type: z.literal('write'), call: z.int(), report: writeReport.optional() }),
  /** The process or session of an MCP server that the run's calls go to from here on. */
  z.object({ type: z.literal('session'), api: z.string(), id: z.string() }),
  /** A reason to doubt the run's result. It becomes part of the answer's hint. */
  z.object({ type: z.literal('warning'), text: z.string(), topic: z.string().optional() }),
  z.object({
    type: z.literal('pause'),
    ...times,
    until: z.number(),
    bindings: z.array(binding),
    number: z.int().optional(),
    lookedAhead: z.boolean().optional(),
  }),
  z.object({ type: z.literal('verdict'), verdict, plan: approvedPlan.optional() }),
  z.object({ type: z.literal('dropped'), reason: z.enum(['quota', 'store']).optional() }),
  /** The store's epoch from here on. A second one means that records before it may be missing. */
  z.object({ type: z.literal('epoch'), epoch: z.string() }),
  /** Appending this proves that the gateway still owned the run when it ended. */
  z.object({ type: z.literal('end') }),
])

export type JournalRecord = z.infer<typeof record>
export type RecordOf<Type extends JournalRecord['type']> = Extract<JournalRecord, { type: Type }>
export type NextPage = z.infer<typeof nextPage>
