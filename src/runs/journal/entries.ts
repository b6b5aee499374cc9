/** An entry of a journal's log is packed. Its JSON has the records, and its bytes are their response bodies. */
import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { isErrorStatus, isMovedStatus } from '../../common/success.ts'
import { isRecord } from '../../common/values.ts'
import { parseStored, toStored } from './format.ts'
import { pack, unpack } from './packing.ts'
import { type JournalRecord, record } from './records.ts'

const content = z.array(record)

/** A random id distinguishes the entry from identical records written by another gateway's replay. */
export async function encodeEntry(records: JournalRecord[]): Promise<Uint8Array> {
  const bodies: Uint8Array[] = []
  const withoutBodies = records.map((item) => {
    if (item.type !== 'event' || item.outcome.kind !== 'response') return item
    bodies.push(item.outcome.body)
    return { ...item, outcome: { ...item.outcome, body: item.outcome.body.length } }
  })
  return pack(toStored(withoutBodies, randomUUID()), bodies)
}

/** Format 1 did not mark failed writes, so their status has to tell. Its events stay as they are, for replay. */
function markFailedWrite(item: JournalRecord): JournalRecord {
  if (item.type !== 'write' || typeof item.report?.status !== 'number') return item
  const { status } = item.report
  return isErrorStatus(status) || isMovedStatus(status) ? { ...item, report: { ...item.report, failed: true } } : item
}

export async function decodeEntry(entry: Uint8Array): Promise<JournalRecord[]> {
  const { text, bytes } = await unpack(entry)
  let offset = 0
  const json: unknown = JSON.parse(text, (key, value) => {
    if (key !== 'outcome' || value?.kind !== 'response' || typeof value.body !== 'number') return value
    offset += value.body
    return { ...value, body: bytes.subarray(offset - value.body, offset) }
  })
  const records = parseStored(content, json)
  return isRecord(json) && json.v === 1 ? records.map(markFailedWrite) : records
}
