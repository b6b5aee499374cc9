import fs, { type FileHandle } from 'node:fs/promises'
import path from 'node:path'
import { crc32 } from 'node:zlib'
import { errorCode } from '../../common/errors.ts'
import { createDamagedError, createNewerFormatError } from '../backend.ts'

/**
 * A record's file: `KHS`, version (1 byte), expiry (float64), count (uint32), end (float64), CRC-32 of all that,
 * then each entry after its length (uint32). Bytes past `end` are an append that never finished.
 */
const MAGIC = 'KHS'
const VERSION = 1
const CHECKED_BYTES = 24
const HEAD_BYTES = 28

interface Head {
  /** Epoch milliseconds, or infinity. */
  expires: number
  count: number
  end: number
}

export interface OpenRecord {
  head: Head
  expired: boolean
  entries(): Promise<Buffer[]>
  /** The caller must hold the record's lock. */
  append(entry: Buffer, expires: number): Promise<void>
}

export function encodeRecord(entries: Buffer[], expires: number): Buffer {
  const frames = entries.flatMap(toFrame)
  const end = frames.reduce((sum, part) => sum + part.length, HEAD_BYTES)
  return Buffer.concat([encodeHead({ expires, count: entries.length, end }), ...frames])
}

/** Returns undefined if the file does not exist. */
export async function withRecord<T>(
  file: string,
  flags: 'r' | 'r+',
  work: (record: OpenRecord) => T | Promise<T>,
): Promise<T | undefined> {
  const handle = await fs.open(file, flags).catch(ignoreMissing)
  if (!handle) return undefined
  try {
    // Readers take no lock, so the first read may see a half-written head.
    const head = (await readHead(handle)) ?? (await readHead(handle))
    if (!head) throw createDamagedError(path.basename(file))
    return await work({
      head,
      expired: head.expires <= Date.now(),
      async entries() {
        const entries = splitFrames(await readAt(handle, HEAD_BYTES, head.end - HEAD_BYTES))
        if (entries.length !== head.count) throw createDamagedError(path.basename(file))
        return entries
      },
      async append(entry, expires) {
        const frame = Buffer.concat(toFrame(entry))
        // The entry is on the disk before the head counts it, so a crash leaves the old log or the new.
        await writeAt(handle, head.end, frame)
        await writeAt(handle, 0, encodeHead({ expires, count: head.count + 1, end: head.end + frame.length }))
      },
    })
  } finally {
    await handle.close()
  }
}

export function ignoreMissing(error: unknown): undefined {
  if (errorCode(error) !== 'ENOENT') throw error
}

function encodeHead({ expires, count, end }: Head): Buffer {
  const bytes = Buffer.alloc(HEAD_BYTES)
  bytes.write(MAGIC)
  bytes.writeUInt8(VERSION, 3)
  bytes.writeDoubleBE(expires, 4)
  bytes.writeUInt32BE(count, 12)
  bytes.writeDoubleBE(end, 16)
  bytes.writeUInt32BE(crc32(bytes.subarray(0, CHECKED_BYTES)), CHECKED_BYTES)
  return bytes
}

async function readHead(handle: FileHandle): Promise<Head | undefined> {
  const bytes = await readAt(handle, 0, HEAD_BYTES)
  if (bytes.toString('latin1', 0, 3) !== MAGIC) return undefined
  const version = bytes[3] ?? 0
  if (version > VERSION) throw createNewerFormatError(version)
  if (bytes.length < HEAD_BYTES) return undefined
  if (bytes.readUInt32BE(CHECKED_BYTES) !== crc32(bytes.subarray(0, CHECKED_BYTES))) return undefined
  return { expires: bytes.readDoubleBE(4), count: bytes.readUInt32BE(12), end: bytes.readDoubleBE(16) }
}

function toFrame(entry: Buffer): Buffer[] {
  const length = Buffer.alloc(4)
  length.writeUInt32BE(entry.length)
  return [length, entry]
}

function splitFrames(bytes: Buffer): Buffer[] {
  const entries: Buffer[] = []
  for (let at = 0; at + 4 <= bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at)
    if (end <= bytes.length) entries.push(bytes.subarray(at + 4, end))
    at = end
  }
  return entries
}

async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(length)
  let done = 0
  while (done < length) {
    const { bytesRead } = await handle.read(bytes, done, length - done, position + done)
    if (bytesRead === 0) break
    done += bytesRead
  }
  return bytes.subarray(0, done)
}

/** Loops, because a nearly full disk accepts part of a write and reports an error only on the next. */
async function writeAt(handle: FileHandle, position: number, bytes: Buffer): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += (await handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten
  }
  await handle.datasync()
}
