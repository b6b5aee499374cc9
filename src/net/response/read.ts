import { isUtf8 } from 'node:buffer'
import { setImmediate as nextTick } from 'node:timers/promises'
import { SLICE_BYTES } from '../../common/chunks.ts'
import { isJsonLinesType, isJsonType, isTextType, stripParameters } from '../../common/media-types.ts'
import { type Mask, maskValues } from '../auth/masking.ts'
import type { HttpResponse } from '../types.ts'
import { quoteBigIntegers } from './big-integers.ts'
import { CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, skipSpace } from './bytes.ts'
import { opensAsJson } from './json-bytes.ts'
import { eventsToArray, isJson, linesToArray } from './streams.ts'

export interface DecodedResponse {
  status: number
  /** Lower-case names. Credentials are masked, here and in the body. */
  headers: Record<string, string>
  /**
   * `json` and `text` are UTF-8. In `json`, integers past 2^53 are already quoted, and a stream of events or lines is
   * already an array. The isolate parses it, and falls back to text if it does not parse.
   */
  kind: 'json' | 'text' | 'bytes' | 'empty'
  body: Uint8Array
  /** A credential was masked in the body. */
  masked?: boolean
}

type Format = 'json' | 'lines' | 'events' | 'text' | 'bytes'

/** Only used on text that starts in ASCII but is not valid UTF-8, so a declared Unicode encoding must be wrong. */
const XML_ENCODING = /^<\?xml[^>]*encoding=["'](?!utf|ucs)([\w.-]+)/i

function detectFormat(type: string, body: Buffer): Format {
  if (isJsonType(type)) return 'json'
  if (isJsonLinesType(type)) return 'lines'
  if (stripParameters(type) === 'text/event-stream') return 'events'
  if (isTextType(type)) return 'text'
  // Some servers add a charset to every type, files included.
  const mayBeText = !type || (/charset=/i.test(type) && !/octet-stream|^(image|audio|video)\/|pdf|zip/i.test(type))
  if (!mayBeText || !isUtf8(body) || body.includes(0)) return 'bytes'
  const first = body[skipSpace(body, 0)]
  return !type && (first === OPEN_OBJECT || first === OPEN_ARRAY) ? 'json' : 'text'
}

function toUtf8(body: Buffer, type: string, guess: boolean): Buffer {
  if (body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf) return body.subarray(3)
  const marked = body[0] === 0xff && body[1] === 0xfe ? 'utf-16le' : body[0] === 0xfe && body[1] === 0xff && 'utf-16be'
  const guessed = (): string | false =>
    guess && !isUtf8(body) && (XML_ENCODING.exec(body.toString('latin1', 0, 100))?.[1] ?? 'windows-1252')
  const charset = marked || /charset="?([\w:.-]+)/i.exec(type)?.[1] || guessed()
  if (!charset || /^utf-?8$/i.test(charset)) return body
  try {
    // Without `stream`, Node 20 takes a shortcut that reads Windows-1252 as Latin-1.
    return Buffer.from(new TextDecoder(charset).decode(body, { stream: true }))
  } catch {
    return body
  }
}

/** Watch endpoints send one object per line but label it JSON. In a single JSON value, `{` never follows `}`. */
function holdsLines(body: Buffer, cut: boolean): boolean {
  const end = body.indexOf('\n')
  if (end < 0) return cut && (body.length === 0 || (body[0] === OPEN_OBJECT && isJson(body.toString())))
  if (body[end - (body[end - 1] === 0x0d ? 2 : 1)] !== CLOSE_OBJECT) return false
  return body[skipSpace(body, end)] === OPEN_OBJECT || (cut && isJson(body.toString('utf8', 0, end)))
}

async function decodeMasked(
  format: Format,
  body: Buffer,
  cut: boolean,
): Promise<Pick<DecodedResponse, 'kind' | 'body'>> {
  if (format === 'bytes' || format === 'text') return { kind: format, body }
  if (format === 'json' && !holdsLines(body, cut)) return { kind: 'json', body: quoteBigIntegers(body) }
  const array = format === 'events' ? Buffer.from(eventsToArray(body.toString(), cut)) : await linesToArray(body, cut)
  return { kind: 'json', body: quoteBigIntegers(array) }
}

/** Searches a large body slice by slice, so that other requests are served in between. */
async function mayHoldSecret(body: Buffer, { needles }: Mask): Promise<boolean> {
  for (let from = 0; from < body.length && needles.length > 0; from += SLICE_BYTES) {
    const to = from + SLICE_BYTES
    if (needles.some((needle) => body.subarray(from, to + needle.length).includes(needle))) return true
    await nextTick()
  }
  return false
}

/**
 * Decodes and masks a response for a script. Plain JSON in UTF-8 is neither parsed nor copied. With `wantsJson`, a text
 * or file that opens as JSON is decoded as JSON.
 */
export async function readResponse(response: HttpResponse, mask: Mask, wantsJson = false): Promise<DecodedResponse> {
  const { status, body, cut } = response
  const head = { status, headers: maskValues(mask, response.headers) }
  const type = response.headers['content-type'] ?? ''
  const labelled = detectFormat(type, body)
  const isStream = labelled === 'lines' || labelled === 'events' || (labelled === 'json' && cut)
  if (body.length === 0 && (!isStream || status !== 200)) return { ...head, kind: 'empty', body }
  const utf8 = labelled === 'bytes' && !wantsJson ? body : toUtf8(body, type, labelled === 'text' && !cut)
  const format = wantsJson && !isStream && opensAsJson(utf8) ? 'json' : labelled
  const plain = format === 'bytes' ? body : utf8
  const masked = plain.length <= SLICE_BYTES || (await mayHoldSecret(plain, mask)) ? mask.bytes(plain) : plain
  return { masked: masked !== plain, ...head, ...(await decodeMasked(format, masked, cut)) }
}
