import { promisify } from 'node:util'
import zlib from 'node:zlib'
import { errorCode, errorMessage } from '../common/errors.ts'
import { TOO_LARGE, TransportError } from './errors.ts'
import type { HttpResponse } from './types.ts'

const MOST_CODINGS = 3

function decode(coding: string, bytes: Buffer, cut: boolean, maxOutputLength: number): Promise<Buffer> | Buffer {
  if (coding === 'br') {
    const flush = cut && { finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH }
    return promisify(zlib.brotliDecompress)(bytes, { maxOutputLength, ...flush })
  }
  const options = { maxOutputLength, ...(cut && { finishFlush: zlib.constants.Z_SYNC_FLUSH }) }
  if (coding === 'gzip' || coding === 'x-gzip') return promisify(zlib.gunzip)(bytes, options)
  // Some servers leave out the zlib header, whose low four bits are 8.
  if (coding === 'deflate')
    return promisify((bytes[0] ?? 0) % 16 === 8 ? zlib.inflate : zlib.inflateRaw)(bytes, options)
  if (coding === 'zstd' || coding === 'compress') throw new Error(`${coding} was not asked for and is not supported`)
  // Anything else is `identity`, or a charset that was put in the wrong header.
  return bytes
}

/** Undoes `Content-Encoding`, stopping as soon as the result passes `maxBytes`. */
export async function decompress(response: HttpResponse, maxBytes: number): Promise<HttpResponse> {
  const { 'content-encoding': encoding = '', 'content-length': _packedLength, ...headers } = response.headers
  let { body } = response
  try {
    const codings = encoding.toLowerCase().split(',').reverse()
    if (codings.length > MOST_CODINGS) throw new Error(`it has more than ${MOST_CODINGS} encodings`)
    for (const coding of codings) body = await decode(coding.trim(), body, response.cut, maxBytes)
  } catch (error) {
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') throw new TransportError(TOO_LARGE, true)
    throw new TransportError(new Error(`the response could not be decompressed: ${errorMessage(error)}`), true)
  }
  return { ...response, headers, body }
}
