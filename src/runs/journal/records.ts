import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { ERROR_CODES, KeyholeError } from '../../common/errors.ts'
import { isErrorStatus, isMovedStatus } from '../../common/success.ts'
import { isRecord } from '../../common/values.ts'
import { display } from '../answer/displays.ts'
import type { Pause, RunOutcome } from '../types.ts'

/** Raise this only with a reader for every earlier version, because paused runs outlive an upgrade. */
const RUN_FORMAT = 2
/** Version 2 only added fields and records, so the same schemas read version 1. */
const READABLE_FORMATS = [1, RUN_FORMAT]

const failure = z.object({ code: z.string(), message: z.string(), hint: z.string().optional() })

const page = z.object({ items: z.array(z.string()).optional(), omit: z.array(z.int()).optional(), more: z.boolean() })

const outcome = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('response'),
    request: z.string(),
    op: z.string().optional(),
    status: z.number(),
    headers: z.record(z.string(), z.string()),
    bodyKind: z.enum(['json', 'text', 'bytes', 'empty']),
    body: z.custom<Uint8Array>((value) => value instanceof Uint8Array),
    failed: z.boolean().optional(),
    failedInBody: z.boolean().optional(),
    explanation: z.object({ summary: z.string().optional(), hint: z.string().optional() }).optional(),
    page: page.optional(),
  }),
  z.object({ kind: z.literal('value'), json: z.string() }),
  z.object({ kind: z.literal('error'), failure }),
])

const request = { api: z.string(), method: z.string(), url: z.string() }

const writeReport = z.object({
  ...request,
  status: z.union([z.number(), z.enum(['unknown', 'dry-run'])]),
  failed: z.literal(true).optional(),
  body: z.unknown().optional(),
})

const timelineEntry = z.object({
  ...request,
  status: z.union([z.number(), z.string()]),
  failed: z.literal(true).optional(),
  write: z.boolean(),
  start: z.number(),
  ms: z.number(),
})

export const verdict = z.object({
  decision: z.enum(['approve', 'approve_similar', 'decline', 'cannot_ask']),
  text: z.string().optional(),
})

const binding = z.object({ call: z.int(), digest: z.string().optional(), op: z.string().optional() })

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

const record = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('start'),
    script: z.object({
      code: z.string(),
      seed: z.array(z.number()),
      now: z.number(),
      apis: z.array(z.string()),
      recipes: z.array(z.string()),
    }),
    dryRun: z.boolean(),
  }),
  z.object({
    type: z.literal('event'),
    call: z.int(),
    now: z.number(),
    elapsed: z.number(),
    outcome,
    nextPage: nextPage.optional(),
  }),
  z.object({ type: z.literal('turn'), digest: z.string() }),
  z.object({ type: z.literal('request'), entry: timelineEntry, bytes: z.number() }),
  /** Added as `unknown` before sending, then again with the status, or without a report if it was never sent. */
  z.object({ type: z.literal('write'), call: z.int(), report: writeReport.optional() }),
  /** A reason to doubt the run's result. It becomes part of the answer's hint. */
  z.object({ type: z.literal('warning'), text: z.string(), topic: z.string().optional() }),
  z.object({ type: z.literal('pause'), elapsed: z.number(), until: z.number(), bindings: z.array(binding) }),
  z.object({ type: z.literal('verdict'), verdict }),
  z.object({ type: z.literal('dropped') }),
  /** Appending this proves that the gateway still owned the run when it ended. */
  z.object({ type: z.literal('end') }),
])

const pendingRequest = z.object({
  api: z.string(),
  op: z.string(),
  summary: z.string().optional(),
  method: z.string(),
  url: z.string(),
  headers: z.record(z.string(), z.string()).optional(),
  body: z.unknown().optional(),
})

const pause: z.ZodType<Pause> = z.intersection(
  z.object({ run: z.string(), since: z.number(), writes: z.array(writeReport) }),
  z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('approval'), pending: z.array(pendingRequest), code: z.string() }),
    z.object({ kind: z.literal('question'), message: z.string(), choices: z.array(z.string()).optional() }),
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
  calls: z.number().optional(),
  logs: z.array(z.string()).optional(),
  writes: z.array(writeReport).optional(),
  truncated: z.object({ id: z.string().optional(), note: z.string() }).optional(),
  hint: z.string().optional(),
})

export const runOutcome: z.ZodType<RunOutcome> = z.object({
  answer,
  pause: pause.optional(),
  view: z.object({ displays: z.array(display), requests: z.array(timelineEntry) }).optional(),
})

export type JournalRecord = z.infer<typeof record>
export type RecordOf<Type extends JournalRecord['type']> = Extract<JournalRecord, { type: Type }>
export type NextPage = z.infer<typeof nextPage>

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

/**
 * Encodes one log entry: the JSON's length, the JSON with each body replaced by its length, then the bodies. A random
 * id distinguishes the entry from identical records written by another gateway's replay.
 */
export function encodeRecords(records: JournalRecord[]): Uint8Array {
  const bodies: Uint8Array[] = []
  const withoutBodies = records.map((item) => {
    if (item.type !== 'event' || item.outcome.kind !== 'response') return item
    bodies.push(item.outcome.body)
    return { ...item, outcome: { ...item.outcome, body: item.outcome.body.length } }
  })
  const json = toStored(withoutBodies, randomUUID())
  const length = Buffer.alloc(4)
  length.writeUInt32BE(json.length)
  return Buffer.concat([length, json, ...bodies])
}

/** Format 1 did not mark failed writes, so their status has to tell. Its events stay as they are, for replay. */
function markFailedWrite(item: JournalRecord): JournalRecord {
  if (item.type !== 'write' || typeof item.report?.status !== 'number') return item
  const { status } = item.report
  return isErrorStatus(status) || isMovedStatus(status) ? { ...item, report: { ...item.report, failed: true } } : item
}

export function decodeRecords(entry: Uint8Array): JournalRecord[] {
  const bytes = Buffer.from(entry.buffer, entry.byteOffset, entry.length)
  let offset = 4 + bytes.readUInt32BE()
  const json: unknown = JSON.parse(bytes.toString('utf8', 4, offset), (key, value) => {
    if (key !== 'outcome' || value?.kind !== 'response' || typeof value.body !== 'number') return value
    offset += value.body
    return { ...value, body: bytes.subarray(offset - value.body, offset) }
  })
  const records = parseStored(z.array(record), json)
  return isRecord(json) && json.v === 1 ? records.map(markFailedWrite) : records
}
