/**
 * Each table is a file in the cache, named by an id that changes with its texts. Its sections are a key for each text, the values, the scales
 * and the signs. A table that is not finished has only the first two. Any file can give its vectors to a new table.
 */

import fs from 'node:fs'
import path from 'node:path'
import { cacheFile, digest, discard, pruneCache, readSections, writeSections } from '../../common/cache-files.ts'
import { getFolder } from '../../common/folders.ts'
import { WEIGHTS } from './model.ts'
import { getRow, type VectorTable } from './vector-table.ts'

/** Raise this when the same text would get another vector, or the sections change. */
const VERSION = 1
const KEY_BYTES = 16
/** Each edit of a spec leaves a table behind, so age alone would not bound the cache. */
const MAX_CACHE_BYTES = 256 << 20

export const getTextKey = (text: string): string => digest(`${VERSION} ${WEIGHTS.sha256} ${text}`)

const getTableFile = (id: string): string => cacheFile([VERSION, WEIGHTS.sha256, id], 'vectors')
const getPartialFile = (id: string): string => cacheFile([VERSION, WEIGHTS.sha256, id], 'partial')
const toBytes = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength)
const toValues = ({ buffer, byteOffset, length }: Uint8Array): Int8Array => new Int8Array(buffer, byteOffset, length)

export function readTable(id: string): VectorTable | undefined {
  const [values, scales, signs] = readSections(getTableFile(id), [1, 2, 3]) ?? []
  if (!values || !scales || !signs) return undefined
  return { values: toValues(values), scales: new Float32Array(Uint8Array.from(scales).buffer), signs }
}

export function writeTable(id: string, keys: string[], { values, scales, signs }: VectorTable): void {
  const sections = [Buffer.from(keys.join(''), 'hex'), toBytes(values), toBytes(scales), signs]
  if (writeSections(getTableFile(id), sections)) discard(getPartialFile(id))
}

/** Saves the vectors that a table has so far, by their keys. */
export function writePartialTable(id: string, vectors: Map<string, Int8Array>): void {
  const keys = Buffer.from([...vectors.keys()].join(''), 'hex')
  writeSections(getPartialFile(id), [keys, Buffer.concat([...vectors.values()].map(toBytes))])
}

/** Returns the vectors that any file in the cache has for these keys. */
export function findVectors(keys: Set<string>): Map<string, Int8Array> {
  const found = new Map<string, Int8Array>()
  for (const { file } of listFiles()) {
    if (found.size === keys.size) break
    const [stored = new Uint8Array()] = readSections(file, [0], { isUse: false }) ?? []
    const hex = Buffer.from(stored).toString('hex')
    const getKey = (row: number): string => hex.slice(2 * KEY_BYTES * row, 2 * KEY_BYTES * (row + 1))
    const rows = Array.from({ length: stored.length / KEY_BYTES }, (_, row) => row).filter(
      (row) => keys.has(getKey(row)) && !found.has(getKey(row)),
    )
    if (rows.length === 0) continue
    // Another process may have replaced a partial file in the meantime.
    const [storedNow, values] = readSections(file, [0, 1], { isUse: false }) ?? []
    if (!storedNow || !values || Buffer.compare(stored, storedNow) !== 0) continue
    for (const row of rows) found.set(getKey(row), getRow(toValues(values), row).slice())
  }
  return found
}

/** Removes what has long been unused, and then the oldest tables beyond `MAX_CACHE_BYTES`, but none of `inUse`. */
export function pruneVectors(inUse: string[]): void {
  pruneCache()
  const kept = new Set(inUse.flatMap((id) => [getTableFile(id), getPartialFile(id)]))
  let bytes = 0
  for (const { file, size } of listFiles().filter(({ file }) => !kept.has(file))) {
    bytes += size
    if (bytes > MAX_CACHE_BYTES) discard(file)
  }
}

/** Newest first. */
function listFiles(): { file: string; size: number }[] {
  const folder = getFolder('cache')
  try {
    return fs
      .readdirSync(folder)
      .filter((name) => /^[\da-f]{32}\.(vectors|partial)$/.test(name))
      .flatMap((name) => {
        const file = path.join(folder, name)
        const stats = fs.statSync(file, { throwIfNoEntry: false })
        return stats ? [{ file, size: stats.size, time: stats.mtimeMs }] : []
      })
      .sort((a, b) => b.time - a.time)
  } catch {
    // Without a cache, every text is embedded anew.
    return []
  }
}
