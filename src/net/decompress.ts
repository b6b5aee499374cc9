import type { Transform } from 'node:stream'
import zlib from 'node:zlib'
import { joinChunks } from '../common/chunks.ts'
import { errorMessage, KeyholeError } from '../common/errors.ts'
import { TOO_LARGE, TransportError } from './errors.ts'
import { type Intake, LARGE_BODY_BYTES, roundUpSize } from './intake.ts'
import type { HttpResponse } from './types.ts'

const MOST_CODINGS = 3
const CHUNK_BYTES = 2 ** 16

type Pacing = { intake?: Intake; signal?: AbortSignal }

/** Lists the codings to undo, in order. Any other word is `identity`, or a charset that was put in the wrong header. */
function listCodings(encoding: string): string[] {
  const words = encoding.toLowerCase().split(',').reverse()
  if (words.length > MOST_CODINGS) throw new Error(`it has more than ${MOST_CODINGS} encodings`)
  const codings = words.map((word) => word.trim().replace(/^x-gzip$/, 'gzip'))
  const unsupported = codings.find((coding) => coding === 'zstd' || coding === 'compress')
  if (unsupported) throw new Error(`${unsupported} was not asked for and is not supported`)
  return codings.filter((coding) => ['br', 'gzip', 'deflate'].includes(coding))
}

/** Returns the streams that undo a `Content-Encoding`, in order. */
export const createDecoders = (encoding = ''): Transform[] =>
  listCodings(encoding).map((coding) => (coding === 'br' ? zlib.createBrotliDecompress() : zlib.createUnzip()))

function createDecoder(coding: string, bytes: Buffer, cut: boolean): Transform {
  const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants
  const options = {
    chunkSize: CHUNK_BYTES,
    ...(cut && { finishFlush: coding === 'br' ? BROTLI_OPERATION_FLUSH : Z_SYNC_FLUSH }),
  }
  if (coding === 'br') return zlib.createBrotliDecompress(options)
  if (coding === 'gzip') return zlib.createGunzip(options)
  // Some servers leave out the zlib header, whose low four bits are 8.
  return (bytes[0] ?? 0) % 16 === 8 ? zlib.createInflate(options) : zlib.createInflateRaw(options)
}

async function readDecoded(decoder: Transform, maxBytes: number, { intake, signal }: Pacing): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of decoder) {
    size += chunk.length
    if (size > maxBytes) throw TOO_LARGE
    chunks.push(chunk)
    const waiting = size > LARGE_BODY_BYTES && intake?.take(chunk.length, Math.min(roundUpSize(size), maxBytes))
    if (waiting) await waitUnlessAborted(waiting, signal)
  }
  return joinChunks(chunks)
}

function waitUnlessAborted(waiting: Promise<void>, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason)
    if (signal?.aborted) abort()
    signal?.addEventListener('abort', abort)
    void waiting.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort))
  })
}

/** Undoes `Content-Encoding`, stopping as soon as the result passes `maxBytes`. */
export async function decompress(response: HttpResponse, maxBytes: number, pacing: Pacing): Promise<HttpResponse> {
  const { 'content-encoding': encoding = '', 'content-length': _packedLength, ...headers } = response.headers
  let { body } = response
  try {
    for (const coding of listCodings(encoding))
      body = await readDecoded(createDecoder(coding, body, response.cut).end(body), maxBytes, pacing)
  } catch (error) {
    const isWorded = error === TOO_LARGE || error instanceof KeyholeError || pacing.signal?.aborted
    const cause = isWorded ? error : new Error(`the response could not be decompressed: ${errorMessage(error)}`)
    throw new TransportError(cause, true, true)
  }
  return { ...response, headers, body }
}
