import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
} from '../../../../net/response/bytes.ts'
import { JsonScanner } from './json-scanner.ts'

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

export const findItemStart = ({ json, separators }: List, index: number): number =>
  skipSpace(json, (separators[index] ?? 0) + 1)

/** Returns the JSON of one item. A negative index counts from the end. */
export function getItem(list: List, index: number): Buffer {
  const at = index < 0 ? list.length + index : index
  return list.json.subarray(findItemStart(list, at), list.separators[at + 1] ?? 0)
}

/** Returns the JSON of an object's member without parsing the object. `quotedKey` is the key as JSON. */
export function findMember(json: Buffer, quotedKey: Buffer): Buffer | undefined {
  const scanner = new JsonScanner(json)
  const start = scanner.findMember(0, quotedKey)
  return start < 0 ? undefined : json.subarray(start, scanner.findValueEnd(start))
}

/** Throws `SyntaxError` where `body` is no JSON object or array. Items are not checked. */
export function scanJson(body: Uint8Array): Outline {
  const json = Buffer.from(body.buffer, body.byteOffset, body.byteLength)
  const scanner = new JsonScanner(json)
  const outline: Outline = { fields: [], lists: [], objects: [] }

  function readList(start: number, path: string[]): number {
    const separators = [0]
    let at = skipSpace(json, start + 1)
    while (json[at] !== CLOSE_ARRAY) {
      at = scanner.findValueEnd(separators.length === 1 ? at : at + 1)
      if (json[at] === CLOSE_OBJECT) throw new SyntaxError('an array is not closed')
      separators.push(at - start)
    }
    outline.lists.push({ path, json: json.subarray(start, at + 1), length: separators.length - 1, separators })
    return at + 1
  }

  function readObject(start: number, path: string[]): number {
    let at = skipSpace(json, start + 1)
    for (let count = 0; json[at] === QUOTE; count++) {
      const keyEnd = scanner.findStringEnd(at)
      const valueStart = skipSpace(json, skipSpace(json, keyEnd) + 1)
      // A large map must not crowd out the fields that follow it nearer the top.
      const isWanted =
        path.length === 0
          ? count < MAX_FIELDS
          : outline.fields.length + outline.lists.length + outline.objects.length < MAX_FIELDS
      const end = isWanted
        ? readValue(valueStart, [...path, JSON.parse(json.toString('utf8', at, keyEnd))])
        : scanner.findValueEnd(valueStart)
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
      return path.length < MAX_DEPTH ? readObject(start, path) : scanner.findValueEnd(start)
    const end = scanner.findValueEnd(start)
    if (end - start < MAX_SCALAR_BYTES)
      outline.fields.push({ path, value: JSON.parse(json.toString('utf8', start, end)) })
    return end
  }

  readValue(skipSpace(json, 0), [])
  return outline
}
