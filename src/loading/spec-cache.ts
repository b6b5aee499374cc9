import {
  cacheFile,
  digestCode,
  discard,
  jsonSection,
  parseSection,
  readSections,
  writeSections,
} from '../common/cache-files.ts'
import type { SpecLocation } from '../sources/openapi/spec/read-spec.ts'
import type { CompiledCatalog } from './compile-job.ts'

/** Fingerprints of the files and URLs that a spec was compiled from. An entry is fresh while they all match. */
export interface Stamps {
  files: Record<string, string>
  /** A URL's stamp is a digest of its content. */
  urls: Record<string, string>
}

export interface CacheEntry {
  stamps: Stamps
  catalog: Uint8Array
  /** Returns undefined if the file has since been damaged, removed or replaced. */
  index(): Uint8Array | undefined
}

/** The code whose output is cached. Any change to it makes every entry stale, so there is no version to bump. */
const COMPILING_FOLDERS = ['../catalog', '../common', '../search/ranking', '../sources/openapi/spec']
let codeDigest: string | undefined

function getCodeDigest(): string {
  codeDigest ??= digestCode(import.meta.dirname, COMPILING_FOLDERS)
  return codeDigest
}

const entryFile = ({ spec, overlay }: SpecLocation): string => cacheFile([spec, overlay], 'catalog')

function createIndexReader(file: string, header: Uint8Array): CacheEntry['index'] {
  return () => {
    const [savedHeader, index] = readSections(file, [0, 2]) ?? []
    if (!savedHeader) discard(file)
    return savedHeader && Buffer.compare(header, savedHeader) === 0 ? index : undefined
  }
}

/** Returns the entry if this same code wrote it. The caller must check whether its sources have changed. */
export function readEntry(source: SpecLocation): CacheEntry | undefined {
  const file = entryFile(source)
  const [header, catalog] = readSections(file, [0, 1]) ?? []
  if (!header || !catalog) return undefined
  const { code, stamps } = parseSection<{ code: string; stamps: Stamps }>(header)
  return code === getCodeDigest() ? { stamps, catalog, index: createIndexReader(file, header) } : undefined
}

export function writeEntry(source: SpecLocation, stamps: Stamps, { catalog, index }: CompiledCatalog): CacheEntry {
  const file = entryFile(source)
  const header = jsonSection({ code: getCodeDigest(), stamps })
  const isSaved = writeSections(file, [header, catalog, index])
  return { stamps, catalog, index: isSaved ? createIndexReader(file, header) : keepInMemory(index) }
}

/** This is a separate function so that only an entry that could not be saved keeps its index in memory. */
const keepInMemory = (index: Uint8Array) => (): Uint8Array => index
