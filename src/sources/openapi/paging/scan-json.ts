import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
} from '../../../net/response/bytes.ts'

const DEEPEST = 4
const MOST_FIELDS = 2000
const LONGEST_SCALAR = 65_536
const SMALL_LIST_BYTES = 4096

/** A value outside every array, and the keys that lead to it. */
export interface Field {
  path: string[]
  value: string | number | boolean | null
}

export interface List {
  path: string[]
  length: number
  /** The JSON of the first and the last item. */
  first: Buffer
  last: Buffer
  /** The JSON of the whole array, where it is small. */
  whole?: Buffer
}

/** What paging needs to know of a JSON body, read in one pass without building its items. */
export interface Outline {
  fields: Field[]
  lists: List[]
}

/** The position after the string that opens at `start`. */
function endOfString(json: Buffer, start: number): number {
  const { length } = json
  for (let at = start + 1; at < length; at++) {
    const byte = json[at]
    if (byte === QUOTE) return at + 1
    if (byte === BACKSLASH) at++
  }
  throw new SyntaxError('a string is not closed')
}

/** The position of the comma or closing bracket that follows the value at `start`. */
function endOfValue(json: Buffer, start: number): number {
  const { length } = json
  let depth = 0
  for (let at = start; at < length; at++) {
    const byte = json[at]
    if (byte === QUOTE) at = endOfString(json, at) - 1
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++
    else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
      if (depth-- === 0) return at
    } else if (byte === COMMA && depth === 0) return at
  }
  throw new SyntaxError('a bracket is not closed')
}

/** Throws `SyntaxError` where `body` is no JSON object or array. Items are not checked. */
export function outlineOf(body: Uint8Array): Outline {
  const json = Buffer.from(body.buffer, body.byteOffset, body.byteLength)
  const outline: Outline = { fields: [], lists: [] }

  function readList(start: number, path: string[]): number {
    let at = skipSpace(json, start + 1)
    let [length, firstEnd, lastStart] = [0, at, at]
    const firstStart = at
    while (json[at] !== CLOSE_ARRAY) {
      lastStart = length === 0 ? at : at + 1
      at = endOfValue(json, lastStart)
      if (json[at] === CLOSE_OBJECT) throw new SyntaxError('an array is not closed')
      if (length++ === 0) firstEnd = at
    }
    const whole = at - start < SMALL_LIST_BYTES ? json.subarray(start, at + 1) : undefined
    outline.lists.push({
      path,
      length,
      first: json.subarray(firstStart, firstEnd),
      last: json.subarray(lastStart, at),
      whole,
    })
    return at + 1
  }

  function readObject(start: number, path: string[]): number {
    let at = skipSpace(json, start + 1)
    for (let count = 0; json[at] === QUOTE; count++) {
      const keyEnd = endOfString(json, at)
      const valueStart = skipSpace(json, skipSpace(json, keyEnd) + 1)
      // A large map must not crowd out the fields that follow it nearer the top.
      const isWanted =
        path.length === 0 ? count < MOST_FIELDS : outline.fields.length + outline.lists.length < MOST_FIELDS
      const end = isWanted
        ? readValue(valueStart, [...path, JSON.parse(json.toString('utf8', at, keyEnd))])
        : endOfValue(json, valueStart)
      at = skipSpace(json, end)
      if (json[at] === COMMA) at = skipSpace(json, at + 1)
    }
    if (json[at] !== CLOSE_OBJECT) throw new SyntaxError('an object is not closed')
    return at + 1
  }

  function readValue(start: number, path: string[]): number {
    if (json[start] === OPEN_ARRAY) return readList(start, path)
    if (json[start] === OPEN_OBJECT) return path.length < DEEPEST ? readObject(start, path) : endOfValue(json, start)
    const end = endOfValue(json, start)
    if (end - start < LONGEST_SCALAR)
      outline.fields.push({ path, value: JSON.parse(json.toString('utf8', start, end)) })
    return end
  }

  readValue(skipSpace(json, 0), [])
  return outline
}
