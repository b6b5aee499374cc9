import { createHash, randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { crc32 } from 'node:zlib'
import { getFolder } from './folders.ts'
import { renameWithRetriesSync } from './rename.ts'

/**
 * A cache file is this marker, which includes the format's version, followed by sections. Each starts with its length
 * and CRC-32 (32 bits each, little-endian), so that it can be read and checked without the ones that follow.
 */
const MAGIC = Buffer.from('keyhole1')
const DAY_MS = 86_400_000
const MAX_UNUSED_MS = 30 * DAY_MS
const OWN_FILE = /^[\da-f]{32}\.\w+(\.[\w-]+\.tmp)?$/

let hasGrown = false

export const digest = (data: string | Uint8Array): string =>
  createHash('sha256').update(data).digest('hex').slice(0, 32)

/** Returns a digest of the code in `folders`, which are relative to `base`. It tells whether cached output is stale. */
export function digestCode(base: string, folders: string[]): string {
  const sources = folders.flatMap((relative) => {
    const folder = path.join(base, relative)
    const names = fs
      .readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => /(?<!\.d)\.[jt]s$/.test(name))
    return names.sort().map((name) => fs.readFileSync(path.join(folder, name), 'latin1'))
  })
  return digest(sources.join())
}

export const cacheFile = (key: unknown, extension: string): string =>
  path.join(getFolder('cache'), `${digest(JSON.stringify(key))}.${extension}`)

/**
 * Reads the sections whose indexes are `wanted`. Returns undefined if the file is missing or one is damaged.
 * Without `isUse`, reading does not save the file from being pruned.
 */
export function readSections(file: string, wanted: number[], { isUse = true } = {}): Uint8Array[] | undefined {
  let descriptor: number | undefined
  try {
    const opened = fs.openSync(file, 'r')
    descriptor = opened
    const { size, mtimeMs } = fs.fstatSync(opened)
    const read = (position: number, length: number): Buffer => {
      const bytes = position + length <= size ? Buffer.allocUnsafeSlow(length) : undefined
      if (!bytes || fs.readSync(opened, bytes, 0, length, position) < length) throw new Error('The file is cut off')
      return bytes
    }
    if (!read(0, MAGIC.length).equals(MAGIC)) return undefined
    const sections: Uint8Array[] = []
    for (let at = 0, position = MAGIC.length; sections.length < wanted.length; at++) {
      const head = read(position, 8)
      const length = head.readUInt32LE(0)
      if (wanted.includes(at)) {
        const section = read(position + 8, length)
        if (crc32(section) !== head.readUInt32LE(4)) return undefined
        sections.push(section)
      }
      position += 8 + length
    }
    // Touching the file tells `pruneCache` that it is still in use.
    if (isUse && Date.now() - mtimeMs > DAY_MS) fs.utimes(file, new Date(), new Date(), () => {})
    return sections
  } catch {
    return undefined
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor)
  }
}

/** Replaces the file atomically, so that another gateway never sees half of it. Returns false on failure. */
export function writeSections(file: string, sections: Uint8Array[]): boolean {
  const temporary = `${file}.${randomUUID()}.tmp`
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 })
    const descriptor = fs.openSync(temporary, 'wx', 0o600)
    try {
      fs.writeFileSync(descriptor, MAGIC)
      for (const section of sections) {
        const head = Buffer.alloc(8)
        head.writeUInt32LE(section.length, 0)
        head.writeUInt32LE(crc32(section), 4)
        fs.writeFileSync(descriptor, head)
        fs.writeFileSync(descriptor, section)
      }
    } finally {
      fs.closeSync(descriptor)
    }
    renameWithRetriesSync(temporary, file)
    hasGrown = true
    return true
  } catch {
    discard(temporary)
    return false
  }
}

export function discard(file: string): void {
  try {
    fs.rmSync(file, { force: true })
  } catch {
    // A cache that cannot be changed is only slower.
  }
}

/** Removes files that have not been read for a month, and temporary files left by a crash. It does so only if the cache has grown. */
export function pruneCache(): void {
  if (!hasGrown) return
  hasGrown = false
  const folder = getFolder('cache')
  try {
    for (const name of fs.readdirSync(folder).filter((name) => OWN_FILE.test(name))) {
      const file = path.join(folder, name)
      const age = Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0)
      if (age > (name.endsWith('.tmp') ? DAY_MS : MAX_UNUSED_MS)) discard(file)
    }
  } catch {
    // There is no cache to prune.
  }
}

export const jsonSection = (value: unknown): Uint8Array => Buffer.from(JSON.stringify(value))
export const parseSection = <T>(section: Uint8Array): T => JSON.parse(new TextDecoder().decode(section))
