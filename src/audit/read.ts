import fs from 'node:fs/promises'
import { z } from 'zod'
import { ConfigError, errorCode, errorMessage } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'
import { AUDIT_VERSION, rotatedFiles } from './files.ts'

const common = { time: z.iso.datetime().transform(Date.parse), user: z.string() }
const request = {
  ...common,
  run: z.string(),
  api: z.string(),
  op: z.string().optional(),
  method: z.string(),
  url: z.string(),
}

/** Has only the fields that the report needs. */
const lineSchema = z.discriminatedUnion('event', [
  z.object({
    ...common,
    event: z.literal('search'),
    query: z.string(),
    hits: z.array(z.string()),
    more: z.array(z.string()).default([]),
    weak: z.boolean(),
  }),
  z.object({ ...common, event: z.literal('run'), run: z.string(), code: z.string() }),
  z.object({ ...request, event: z.literal('sending') }),
  z.object({
    ...request,
    event: z.literal('request'),
    write: z.boolean(),
    status: z.union([z.number(), z.string()]),
    failed: z.boolean().optional(),
    failedInBody: z.boolean().optional(),
    ms: z.number(),
    bytes: z.number(),
  }),
  z.object({ ...common, event: z.literal('decision'), decision: z.string() }),
  z.object({
    ...common,
    event: z.literal('end'),
    run: z.string(),
    status: z.string(),
    error: z.string().optional(),
    fetchedBytes: z.number(),
    returnedBytes: z.number(),
  }),
  z.object({ ...common, event: z.literal('refusal'), reason: z.string() }),
])
const READ_EVENTS: unknown[] = lineSchema.options.map(({ shape }) => shape.event.value)

export type AuditLine = z.output<typeof lineSchema>
export type LineOf<Event> = Extract<AuditLine, { event: Event }>

function parseLine(text: string): AuditLine | 'damaged' | 'newer' | undefined {
  let line: unknown
  try {
    line = JSON.parse(text)
  } catch {
    return text.trim() ? 'damaged' : undefined
  }
  if (!isRecord(line) || typeof line.v !== 'number') return 'damaged'
  if (line.v > AUDIT_VERSION) return 'newer'
  return READ_EVENTS.includes(line.event) ? (lineSchema.safeParse(line).data ?? 'damaged') : undefined
}

async function openIfThere(file: string): Promise<{ file: string; handle: fs.FileHandle }[]> {
  try {
    if (!(await fs.stat(file)).isFile()) throw new Error('it is not a regular file')
    return [{ file, handle: await fs.open(file) }]
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return []
    throw new ConfigError(`The audit log ${file} cannot be read: ${errorMessage(error)}`)
  }
}

/** Streams a log and its rotated files to `take`, oldest first. Warns of the lines that it skips. */
export async function readAuditLog(
  log: string,
  take: (line: AuditLine) => void,
): Promise<{ files: string[]; warnings: string[] }> {
  // All files are opened first, so that a rotation cannot remove one during the read.
  const opened = (await Promise.all([...rotatedFiles(log), log].map(openIfThere))).flat()
  const skipped = new Map<'damaged' | 'newer', { first: string; count: number }>()
  for (const { file, handle } of opened) {
    let number = 0
    for await (const text of handle.readLines()) {
      number++
      const line = parseLine(text)
      if (typeof line === 'object') take(line)
      else if (line) {
        const { first = `${file}:${number}`, count = 0 } = skipped.get(line) ?? {}
        skipped.set(line, { first, count: count + 1 })
      }
    }
  }
  const reasons = { damaged: 'torn or damaged', newer: 'written by a later version of Keyhole' }
  const warnings = [...skipped].map(
    ([kind, { first, count }]) =>
      `Skipped ${count === 1 ? '1 line' : `${count} lines`}, ${reasons[kind]}. The first is ${first}.`,
  )
  return { files: opened.map(({ file }) => file), warnings }
}
