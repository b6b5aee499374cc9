import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { KeyholeError } from '../../common/errors.ts'
import type { Binding, Verdict } from '../../policy/consent.ts'

/** Raise it only with a reader for every earlier version: paused runs outlive an upgrade. */
const RUN_FORMAT = 1

const failure = z.object({ code: z.string(), message: z.string(), hint: z.string().optional() })

const outcome = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('response'),
    request: z.string(),
    op: z.string().optional(),
    status: z.number(),
    headers: z.record(z.string(), z.string()),
    bodyKind: z.enum(['json', 'text', 'bytes', 'empty']),
    body: z.custom<Uint8Array>((value) => value instanceof Uint8Array),
    page: z.object({ items: z.array(z.string()).optional(), more: z.boolean() }).optional(),
  }),
  z.object({ kind: z.literal('value'), json: z.string() }),
  z.object({ kind: z.literal('error'), failure }),
])

const request = { api: z.string(), method: z.string(), url: z.string() }

export const writeReport = z.object({
  ...request,
  status: z.union([z.number(), z.enum(['unknown', 'dry-run'])]),
  body: z.unknown().optional(),
})

export const timelineEntry = z.object({
  ...request,
  status: z.union([z.number(), z.string()]),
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
const nextPage = z.union([z.object({ cursor: z.record(z.string(), z.unknown()) }), z.object({ stuck: failure })])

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
  /** First with the status `unknown`, before it is sent; again with its answer, or without a report if it never left. */
  z.object({ type: z.literal('write'), call: z.int(), report: writeReport.optional() }),
  z.object({ type: z.literal('pause'), elapsed: z.number(), until: z.number(), bindings: z.array(binding) }),
  z.object({ type: z.literal('verdict'), verdict }),
  z.object({ type: z.literal('dropped') }),
  /** Appending it proves that the run was still this gateway's to end. */
  z.object({ type: z.literal('end') }),
])

export type JournalRecord = z.infer<typeof record>
export type RecordOf<Type extends JournalRecord['type']> = Extract<JournalRecord, { type: Type }>
export type { Binding, Verdict }
export type NextPage = z.infer<typeof nextPage>

/** Reads anything that runs keep in the store: JSON, with its format's version in `v`. */
export function readStored<T>(schema: z.ZodType<T>, json: unknown): T {
  const { data } = z.object({ v: z.literal(RUN_FORMAT), data: schema }).safeParse(json)
  if (data) return data.data
  const hint = 'Tell the user to resume it with the Keyhole release that started it, or a later one.'
  throw new KeyholeError('unavailable', 'This run is stored in a format that this release does not know', hint)
}

export function toStored(data: unknown, id?: string): Buffer {
  return Buffer.from(JSON.stringify({ v: RUN_FORMAT, id, data }))
}

/**
 * One entry of the stored log: the length of the JSON, the JSON with each body's length in its place, the bodies.
 * Its random id tells it from the same records as another gateway's replay would write them.
 */
export function encodeRecords(records: JournalRecord[]): Uint8Array {
  const bodies: Uint8Array[] = []
  const json = toStored(
    records.map((item) => {
      if (item.type !== 'event' || item.outcome.kind !== 'response') return item
      bodies.push(item.outcome.body)
      return { ...item, outcome: { ...item.outcome, body: item.outcome.body.length } }
    }),
    randomUUID(),
  )
  const length = Buffer.alloc(4)
  length.writeUInt32BE(json.length)
  return Buffer.concat([length, json, ...bodies])
}

export function decodeRecords(entry: Uint8Array): JournalRecord[] {
  const bytes = Buffer.from(entry.buffer, entry.byteOffset, entry.length)
  let offset = 4 + bytes.readUInt32BE()
  const json: unknown = JSON.parse(bytes.toString('utf8', 4, offset), (key, value) => {
    if (key !== 'outcome' || value?.kind !== 'response' || typeof value.body !== 'number') return value
    offset += value.body
    return { ...value, body: bytes.subarray(offset - value.body, offset) }
  })
  return readStored(z.array(record), json)
}
