import { crc32 } from 'node:zlib'
import { normalizeName } from '../../../../catalog/envelope.ts'
import { isRecord } from '../../../../common/values.ts'
import { isJson } from '../../../../net/response/streams.ts'
import { findMember, getItem, type List } from './scan-json.ts'

const ID_KEYS = ['id', 'Id', 'ID', '_id', 'gid', 'uuid', 'guid', 'uid', 'sid', '@id', 'objectID', 'sys_id', 'slug']
/** Objects that hold the id of the item itself, as GraphQL's edges and Kubernetes' objects have. */
const OWN_WRAPPERS = ['node', 'metadata', 'sys']

const isScalar = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number'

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
  const ids = new Set<string>()
  for (let index = 0; index < list.length; index++) {
    const json = keys.reduce<Buffer | undefined>((item, key) => item && findMember(item, key), getItem(list, index))
    const id = json?.toString().trim().replace(/^"|"$/g, '')
    if (!id || id === 'null' || ids.has(id)) return undefined
    ids.add(id)
  }
  return [...ids]
}

/** Trailing space is left out, because in indented JSON only the last item of a page has some. */
export function hashItems(list: List): number[] {
  return Array.from({ length: list.length }, (_, index) => {
    const json = getItem(list, index)
    let end = json.length
    while ((json[end - 1] ?? 0xff) <= 0x20) end--
    return crc32(end === json.length ? json : json.subarray(0, end))
  })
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
