import { crc32 } from 'node:zlib'
import { normalizeName } from '../../../../catalog/envelope.ts'
import { isRecord } from '../../../../common/values.ts'
import { isJson } from '../../../../net/response/streams.ts'
import { IdRange } from './id-range.ts'
import { JsonScanner } from './json-scanner.ts'
import { findItemStart, getItem, type List } from './scan-json.ts'

const ID_KEYS = ['id', 'Id', 'ID', '_id', 'gid', 'uuid', 'guid', 'uid', 'sid', '@id', 'objectID', 'sys_id', 'slug']
/** Objects that hold the id of the item itself, as GraphQL's edges and Kubernetes' objects have. */
const OWN_WRAPPERS = ['node', 'metadata', 'sys']

const isScalar = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number'

const unquote = (json: string): string => (json.startsWith('"') ? json.slice(1, -1) : json)

function parseItem(list: List, index: number): unknown {
  const text = getItem(list, index).toString()
  return isJson(text) ? JSON.parse(text) : undefined
}

/** Returns the keys that lead to an item's own id. In a list of `orders`, `order_id` counts too. */
function findIdPath(item: Record<string, unknown>, nouns: readonly string[]): string[] | undefined {
  const isOwnId = (key: string): boolean => nouns.some((noun) => normalizeName(key) === `${noun}id`)
  const key = [...ID_KEYS, ...Object.keys(item).filter(isOwnId)].find((own) => isScalar(item[own]))
  if (key !== undefined) return [key]
  for (const wrapper of OWN_WRAPPERS) {
    const inner = item[wrapper]
    const path = isRecord(inner) && findIdPath(inner, [])
    if (path) return [wrapper, ...path]
  }
  return undefined
}

/** Returns every item's id, or undefined unless each item has one and no two share it. */
export function readIds(list: List, nouns: readonly string[]): string[] | undefined {
  const first = parseItem(list, 0)
  const keys = isRecord(first) && findIdPath(first, nouns)?.map((key) => Buffer.from(JSON.stringify(key)))
  if (!keys) return undefined
  const scanner = new JsonScanner(list.json)
  const ids: string[] = []
  const range = new IdRange()
  let isOrdered = true
  for (let index = 0; index < list.length; index++) {
    let start = findItemStart(list, index)
    for (const key of keys) start = scanner.findMember(start, key)
    const id = start < 0 ? '' : unquote(list.json.toString('utf8', start, scanner.findValueEnd(start)).trim())
    if (!id || id === 'null') return undefined
    isOrdered &&= range.extend(id)
    ids.push(id)
  }
  return isOrdered || new Set(ids).size === ids.length ? ids : undefined
}

/** Trailing space is left out, because in indented JSON only the last item of a page has some. */
export function hashItems(list: List): number[] {
  const { json, separators, length } = list
  const { buffer, byteOffset } = json
  const hashes: number[] = []
  for (let index = 0; index < length; index++) {
    const start = findItemStart(list, index)
    let end = separators[index + 1] ?? start
    while (end > start && (json[end - 1] ?? 0xff) <= 0x20) end--
    hashes.push(crc32(new Uint8Array(buffer, byteOffset + start, end - start)))
  }
  return hashes
}

export const hashPage = (hashes: readonly number[]): number => crc32(hashes.join())

/** Returns the id to continue after: the item's own, or that of the one object it wraps, such as a member's user. */
export function readBoundaryId(list: List, index: 0 | -1, nouns: readonly string[]): string | undefined {
  const item = parseItem(list, index)
  if (!isRecord(item)) return isScalar(item) ? String(item) : undefined
  const own = findIdPath(item, nouns)?.reduce<unknown>((value, key) => isRecord(value) && value[key], item)
  const wrapped = Object.values(item).flatMap((value) => (isRecord(value) && isScalar(value.id) ? [value.id] : []))
  const id = own ?? (wrapped.length === 1 ? wrapped[0] : undefined)
  return isScalar(id) ? String(id) : undefined
}
