import fs from 'node:fs'
import { openCatalog } from '../catalog/compiled.ts'
import type { Catalog } from '../catalog/model.ts'
import { digest } from '../common/cache-files.ts'
import { ConfigError } from '../common/errors.ts'
import type { ApiWithSpec } from '../config/kinds.ts'
import { buildIndex } from '../search/ranking/indexing/build-index.ts'
import { isGzip } from '../sources/openapi/spec/gzip.ts'
import { isUrl, mayLink, readFileStamp, readLocalFile, shownLocation } from '../sources/openapi/spec/locations.ts'
import type { Compiled } from './compile-job.ts'
import { type CacheEntry, readEntry, type Stamps, writeEntry } from './spec-cache.ts'
import { createDownloads, type Downloads } from './spec-downloads.ts'
import type { LoadedApi, LoaderContext } from './types.ts'

type LoadOptions = Partial<Pick<LoaderContext, 'onLoading' | 'mayCompileInProcess'>>

/** A spec below this size compiles in this process faster than another process can start. */
const SMALL_SPEC_BYTES = 150_000

/** The catalogs in use, held weakly, so that a reload finds unchanged APIs in memory. */
const served = new Map<string, WeakRef<Catalog>>()
const origins = new WeakMap<Catalog, { entry: CacheEntry; warnings: string; index(): Uint8Array }>()

/** Loads a spec's catalog and search index, from the cache if that is up to date. Throws `ConfigError`. */
export function loadSpec(name: string, api: ApiWithSpec, options: LoadOptions = {}): Promise<LoadedApi> {
  if (isUrl(api.spec)) options.onLoading?.('Fetching the spec of')
  return load(name, api, createDownloads(api), options)
}

/** Like `loadSpec`, but with the last good copy in place of each download. Returns undefined if one is missing. */
export async function loadSpecLocally(
  name: string,
  api: ApiWithSpec,
  options: LoadOptions,
): Promise<LoadedApi | undefined> {
  const downloads = createDownloads(api, { isOffline: true })
  try {
    if (isUrl(api.spec)) await downloads.fetch(api.spec)
    return await load(name, api, downloads, options)
  } catch (error) {
    if (downloads.lacksCopy()) return undefined
    throw error
  }
}

async function load(name: string, api: ApiWithSpec, downloads: Downloads, options: LoadOptions): Promise<LoadedApi> {
  const key = JSON.stringify([name, api.spec, api.overlay])
  const previous = served.get(key)?.deref()
  const origin = previous && origins.get(previous)

  async function currentEntry(): Promise<CacheEntry> {
    if (origin && (await isFresh(origin.entry.stamps, downloads))) return origin.entry
    const cached = readEntry(api)
    if (cached && (await isFresh(cached.stamps, downloads))) return cached
    options.onLoading?.('Indexing')
    const compiled = await compileApi(api, downloads, options.mayCompileInProcess ?? true)
    if (downloads.lacksCopy()) throw new ConfigError('It refers to a document that has not been downloaded yet.')
    if (compiled.looksCutOff && isUrl(api.spec)) {
      const reason = `${shownLocation(api.spec)} has no operations, and may have been cut off.`
      if (downloads.fallBack(reason)) return currentEntry()
    }
    return writeEntry(api, { files: compiled.files, urls: await downloads.stamps() }, compiled)
  }

  const entry = await currentEntry().catch((error) =>
    error instanceof ConfigError && downloads.fallBack(error.message) ? currentEntry() : Promise.reject(error),
  )
  downloads.save()
  const warnings = downloads.warnings()
  const loaded = {
    name,
    downloadWarnings: warnings,
    files: Object.keys(entry.stamps.files),
    isRemote: Object.keys(entry.stamps.urls).length > 0,
    foundAt: downloads.foundAt(),
    getDigest: lazyDigest(entry),
  }
  if (previous && origin?.entry === entry && origin.warnings === warnings.join()) {
    return { ...loaded, catalog: previous, index: origin.index }
  }
  const catalog = openCatalog(entry.catalog, warnings)
  const index = lazyIndex(entry, catalog)
  served.set(key, new WeakRef(catalog))
  origins.set(catalog, { entry, index, warnings: warnings.join() })
  return { ...loaded, catalog, index }
}

/** This is a separate function so that the result does not keep the downloads in memory. */
const lazyDigest = (entry: CacheEntry) => (): string => digest(entry.catalog)

function lazyIndex(entry: CacheEntry, catalog: Catalog): () => Uint8Array {
  let index: Uint8Array | undefined
  return () => {
    index ??= entry.index() ?? buildIndex(catalog)
    return index
  }
}

async function isFresh({ files, urls }: Stamps, downloads: Downloads): Promise<boolean> {
  if (Object.entries(files).some(([file, stamp]) => readFileStamp(file) !== stamp)) return false
  const checks = Object.entries(urls).map(async ([url, stamp]) => (await downloads.getStamp(url)) === stamp)
  return (await Promise.all(checks)).every(Boolean)
}

async function compileApi(api: ApiWithSpec, downloads: Downloads, allowInProcess: boolean): Promise<Compiled> {
  if (allowInProcess && api.overlay.length === 0) {
    const bytes = isUrl(api.spec) ? (await downloads.fetch(api.spec)).bytes : readIfSmall(api.spec)
    if (bytes && bytes.length < SMALL_SPEC_BYTES && !isGzip(bytes) && !mayLink(bytes)) {
      return (await import('./compile-job.ts')).compile(api, downloads.fetch)
    }
  }
  return (await import('./compile-pool.ts')).runInCompiler('compile', api, downloads.fetch)
}

function readIfSmall(file: string): Uint8Array | undefined {
  return (fs.existsSync(file) ? fs.statSync(file).size : 0) < SMALL_SPEC_BYTES ? readLocalFile(file) : undefined
}
