import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
} from '../../../../net/response/bytes.ts'

const MAX_DEPTH = 4
const MAX_FIELDS = 2000
const MAX_SCALAR_BYTES = 65_536

/** A value outside every array, and the keys that lead to it. */
export interface Field {
  path: string[]
  value: string | number | boolean | null
}

/** An array or object, still as JSON, and the keys that lead to it. */
export interface Container {
  path: string[]
  json: Buffer
}

export interface List extends Container {
  length: number
  /** The positions in `json` of the brackets and of the commas between items. */
  separators: number[]
}

/** What paging needs to know of a JSON body, read in one pass without building its items. */
export interface Outline {
  fields: Field[]
  lists: List[]
  objects: Container[]
}

export const formatPath = ({ path }: { path: readonly string[] }): string => path.join('.')

/** Returns the JSON of one item. A negative index counts from the end. */
export function getItem({ json, length, separators }: List, index: number): Buffer {
  const at = index < 0 ? length + index : index
  return json.subarray(skipSpace(json, (separators[at] ?? 0) + 1), separators[at + 1] ?? 0)
}

/** The position after the string that opens at `start`. */
function findStringEnd(json: Buffer, start: number): number {
  const { length } = json
  for (let at = start + 1; at < length; at++) {
    const byte = json[at]
    if (byte === QUOTE) return at + 1
    if (byte === BACKSLASH) at++
  }
  throw new SyntaxError('a string is not closed')
}

/** The position of the comma or closing bracket that follows the value at `start`. */
function findValueEnd(json: Buffer, start: number): number {
  const { length } = json
  let depth = 0
  for (let at = start; at < length; at++) {
    const byte = json[at]
    if (byte === QUOTE) at = findStringEnd(json, at) - 1
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++
    else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
      if (depth-- === 0) return at
    } else if (byte === COMMA && depth === 0) return at
  }
  throw new SyntaxError('a bracket is not closed')
}

/** Returns the JSON of an object's member without parsing the object. `quotedKey` is the key as JSON. */
export function findMember(json: Buffer, quotedKey: Buffer): Buffer | undefined {
  if (json[0] !== OPEN_OBJECT) return undefined
  for (let at = skipSpace(json, 1); json[at] === QUOTE; ) {
    const keyEnd = findStringEnd(json, at)
    const start = skipSpace(json, skipSpace(json, keyEnd) + 1)
    const end = findValueEnd(json, start)
    if (keyEnd - at === quotedKey.length && quotedKey.compare(json, at, keyEnd) === 0) return json.subarray(start, end)
    at = skipSpace(json, end + 1)
  }
  return undefined
}

/** Throws `SyntaxError` where `body` is no JSON object or array. Items are not checked. */
export function scanJson(body: Uint8Array): Outline {
  const json = Buffer.from(body.buffer, body.byteOffset, body.byteLength)
  const outline: Outline = { fields: [], lists: [], objects: [] }

  function readList(start: number, path: string[]): number {
    const separators = [0]
    let at = skipSpace(json, start + 1)
    while (json[at] !== CLOSE_ARRAY) {
      at = findValueEnd(json, separators.length === 1 ? at : at + 1)
      if (json[at] === CLOSE_OBJECT) throw new SyntaxError('an array is not closed')
      separators.push(at - start)
    }
    outline.lists.push({ path, json: json.subarray(start, at + 1), length: separators.length - 1, separators })
    return at + 1
  }

  function readObject(start: number, path: string[]): number {
    let at = skipSpace(json, start + 1)
    for (let count = 0; json[at] === QUOTE; count++) {
      const keyEnd = findStringEnd(json, at)
      const valueStart = skipSpace(json, skipSpace(json, keyEnd) + 1)
      // A large map must not crowd out the fields that follow it nearer the top.
      const isWanted =
        path.length === 0
          ? count < MAX_FIELDS
          : outline.fields.length + outline.lists.length + outline.objects.length < MAX_FIELDS
      const end = isWanted
        ? readValue(valueStart, [...path, JSON.parse(json.toString('utf8', at, keyEnd))])
        : findValueEnd(json, valueStart)
      at = skipSpace(json, end)
      if (json[at] === COMMA) at = skipSpace(json, at + 1)
    }
    if (json[at] !== CLOSE_OBJECT) throw new SyntaxError('an object is not closed')
    outline.objects.push({ path, json: json.subarray(start, at + 1) })
    return at + 1
  }

  function readValue(start: number, path: string[]): number {
    if (json[start] === OPEN_ARRAY) return readList(start, path)
    if (json[start] === OPEN_OBJECT)
      return path.length < MAX_DEPTH ? readObject(start, path) : findValueEnd(json, start)
    const end = findValueEnd(json, start)
    if (end - start < MAX_SCALAR_BYTES)
      outline.fields.push({ path, value: JSON.parse(json.toString('utf8', start, end)) })
    return end
  }

  readValue(skipSpace(json, 0), [])
  return outline
}
