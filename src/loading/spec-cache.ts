import fs from 'node:fs'
import path from 'node:path'
import type { SpecLocation } from '../sources/openapi/spec/read-spec.ts'
import { cacheFile, digestOf, discard, jsonSection, parseSection, readSections, writeSections } from './cache-files.ts'
import type { Compiled } from './compile-job.ts'

/** What a compiled spec was made from: it holds for as long as these do. */
export interface Stamps {
  files: Record<string, string>
  /** A URL's stamp is a digest of what it gave. */
  urls: Record<string, string>
}

export interface CacheEntry {
  stamps: Stamps
  catalog: Uint8Array
  /** Nothing where the file has since been damaged, removed or replaced. */
  index(): Uint8Array | undefined
}

/** The code whose output is cached. Any change to it makes every entry stale, with no version to remember. */
const COMPILING_FOLDERS = ['../catalog', '../common', '../search/ranking', '../sources/openapi/spec']
let codeDigest: string | undefined

function digestOfCode(): string {
  codeDigest ??= digestOf(
    COMPILING_FOLDERS.flatMap((relative) => {
      const folder = path.join(import.meta.dirname, relative)
      const names = fs
        .readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter((name) => /(?<!\.d)\.[jt]s$/.test(name))
      return names.sort().map((name) => fs.readFileSync(path.join(folder, name), 'latin1'))
    }).join(),
  )
  return codeDigest
}

const entryFile = ({ spec, overlay }: SpecLocation): string => cacheFile([spec, overlay], 'catalog')

function indexReader(file: string, header: Uint8Array): CacheEntry['index'] {
  return () => {
    const [presentHeader, index] = readSections(file, [0, 2]) ?? []
    if (!presentHeader) discard(file)
    return presentHeader && Buffer.compare(header, presentHeader) === 0 ? index : undefined
  }
}

/** The entry as it was last written by this same code. Whether its sources have changed is for the caller to see. */
export function readEntry(source: SpecLocation): CacheEntry | undefined {
  const file = entryFile(source)
  const [header, catalog] = readSections(file, [0, 1]) ?? []
  if (!header || !catalog) return undefined
  const { code, stamps } = parseSection<{ code: string; stamps: Stamps }>(header)
  return code === digestOfCode() ? { stamps, catalog, index: indexReader(file, header) } : undefined
}

export function writeEntry(source: SpecLocation, stamps: Stamps, { catalog, index }: Compiled): CacheEntry {
  const file = entryFile(source)
  const header = jsonSection({ code: digestOfCode(), stamps })
  const isSaved = writeSections(file, [header, catalog, index])
  return { stamps, catalog, index: isSaved ? indexReader(file, header) : holding(index) }
}

/** A function of its own, so that only an entry that could not be saved keeps its index alive. */
const holding = (index: Uint8Array) => (): Uint8Array => index
