/**
 * A packed value is the length of some JSON, that JSON, and then bytes. In a compressed one, the JSON only says so, and
 * the bytes are a plain packed value in Brotli.
 */
import { promisify } from 'node:util'
import zlib from 'node:zlib'
import { z } from 'zod'
import { joinChunks } from '../../common/chunks.ts'
import { parseStored, toStored } from './format.ts'

const COMPRESSED = 'brotli'
export const COMPRESS_FROM_BYTES = 16 * 1024
/** The JSON that marks a compressed value is no longer than this, so longer JSON need not be parsed to tell. */
const MARKER_BYTES = 32
/** The fastest settings, since a run that only reads pays for them too. JSON still shrinks about sevenfold. */
const BROTLI_PARAMS = { [zlib.constants.BROTLI_PARAM_QUALITY]: 0, [zlib.constants.BROTLI_PARAM_LGWIN]: 18 }
const CHUNK_BYTES = 2 ** 18

function toHead(json: Buffer): Buffer[] {
  const length = Buffer.alloc(4)
  length.writeUInt32BE(json.length)
  return [length, json]
}

/** At these settings each write is compressed by itself, so small parts are joined. Large ones are not copied. */
function* groupParts(parts: Uint8Array[]): Generator<Uint8Array> {
  const small: Uint8Array[] = []
  for (const part of parts) {
    if (part.length < CHUNK_BYTES) small.push(part)
    else yield* [Buffer.concat(small.splice(0)), part]
  }
  yield Buffer.concat(small)
}

export async function pack(json: Buffer, bytes: Uint8Array[] = []): Promise<Buffer> {
  const parts = [...toHead(json), ...bytes]
  if (parts.reduce((sum, { length }) => sum + length, 0) < COMPRESS_FROM_BYTES) return Buffer.concat(parts)
  const compressor = zlib.createBrotliCompress({ chunkSize: CHUNK_BYTES, params: BROTLI_PARAMS })
  for (const part of groupParts(parts)) compressor.write(part)
  return joinChunks([...toHead(toStored(COMPRESSED)), ...(await compressor.end().toArray())])
}

export async function unpack(packed: Uint8Array): Promise<{ text: string; bytes: Buffer }> {
  const whole = Buffer.from(packed.buffer, packed.byteOffset, packed.length)
  const end = 4 + whole.readUInt32BE()
  const [text, bytes] = [whole.toString('utf8', 4, end), whole.subarray(end)]
  if (text.length > MARKER_BYTES || parseStored(z.unknown(), JSON.parse(text)) !== COMPRESSED) return { text, bytes }
  return unpack(await promisify(zlib.brotliDecompress)(bytes, { chunkSize: CHUNK_BYTES }))
}
