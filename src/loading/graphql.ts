import { openCatalog } from '../catalog/compiled.ts'
import { digest, digestCode } from '../common/cache-files.ts'
import { ConfigError } from '../common/errors.ts'
import { hasUserCredentials } from '../net/auth/settings.ts'
import { buildFieldIndex } from '../search/ranking/indexing/graphql-fields.ts'
import { createGraphqlSource } from '../sources/graphql/source.ts'
import { createTransport, type Transport } from '../sources/graphql/transport.ts'
import { isGzip } from '../sources/openapi/spec/gzip.ts'
import { isUrl, readFileStamp, readLocalFile, shownLocation } from '../sources/openapi/spec/locations.ts'
import type { CompiledCatalog } from './compile-job.ts'
import { introspect } from './introspect.ts'
import { type CacheEntry, readEntry, writeEntry } from './spec-cache.ts'
import { createDownloads } from './spec-downloads.ts'
import type { ApiLoader, LoadedApi, LoaderContext } from './types.ts'

/** A schema below this size compiles in this process faster than another process can start. */
const SMALL_SCHEMA_BYTES = 60_000

let codeDigest: string | undefined

async function compile(bytes: Uint8Array, location: string, mayUseThisProcess: boolean): Promise<CompiledCatalog> {
  if (mayUseThisProcess && bytes.length < SMALL_SCHEMA_BYTES && !isGzip(bytes))
    return (await import('./compile-graphql.ts')).compileGraphql(bytes, location)
  const { runInCompiler } = await import('./compile-pool.ts')
  return runInCompiler('graphql', { spec: location, overlay: [] }, async (url) => ({ url, bytes }))
}

/** Loads a schema from `spec`, which is a file or a URL, or else by introspection. */
export function createGraphqlLoader(context: LoaderContext, endpoint: string): ApiLoader {
  const { name, config } = context
  const { spec } = config
  const file = spec !== undefined && !isUrl(spec) ? spec : undefined
  const location = shownLocation(spec ?? endpoint)
  codeDigest ??= digestCode(import.meta.dirname, ['../sources/graphql/schema'])
  // An endpoint may show another schema to other credentials, so two APIs do not share what it said.
  const cacheKey = { spec: JSON.stringify([codeDigest, spec ?? [name, endpoint]]), overlay: [] }
  const closing = new AbortController()
  let transport: Transport | undefined
  let current: { entry: CacheEntry; api: LoadedApi } | undefined

  const getTransport = (): Transport => (transport ??= createTransport(endpoint, context))
  const getStamp = (entry: CacheEntry | undefined): string | undefined => entry?.stamps.urls['']

  function open(entry: CacheEntry, downloadWarnings: string[] = []): LoadedApi {
    if (current?.entry === entry && current.api.downloadWarnings.join() === downloadWarnings.join()) return current.api
    const catalog = openCatalog(entry.catalog, downloadWarnings)
    let index: Uint8Array | undefined
    const api: LoadedApi = {
      name,
      catalog,
      index: () => (index ??= entry.index() ?? buildFieldIndex(catalog)),
      files: file ? [file] : [],
      isRemote: !file,
      downloadWarnings,
      getDigest: () => digest(entry.catalog),
    }
    current = { entry, api }
    return api
  }

  /** `stamp` changes whenever the schema does. */
  async function getEntry(stamp: string, read: () => Uint8Array): Promise<CacheEntry> {
    const known = getStamp(current?.entry) === stamp ? current?.entry : readEntry(cacheKey)
    if (known && getStamp(known) === stamp) return known
    context.onLoading('Indexing')
    const compiled = await compile(read(), location, context.mayCompileInProcess)
    return writeEntry(cacheKey, { files: {}, urls: { '': stamp } }, compiled)
  }

  const loadFile = async (path: string): Promise<LoadedApi> =>
    open(await getEntry(readFileStamp(path), () => readLocalFile(path)))

  async function download(url: string): Promise<LoadedApi> {
    const downloads = createDownloads({ ...config, spec: url, baseUrl: endpoint })
    const fetchEntry = async (): Promise<CacheEntry> => {
      const { bytes } = await downloads.fetch(url)
      return getEntry(digest(bytes), () => bytes)
    }
    const entry = await fetchEntry().catch((error) =>
      error instanceof ConfigError && downloads.fallBack(error.message) ? fetchEntry() : Promise.reject(error),
    )
    downloads.save()
    return open(entry, downloads.warnings())
  }

  return {
    isPerUser: spec === undefined && hasUserCredentials(config),
    async loadLocally() {
      if (file) return loadFile(file)
      const entry = current?.entry ?? readEntry(cacheKey)
      return entry && open(entry, current?.api.downloadWarnings)
    },
    async load(user) {
      if (file) return loadFile(file)
      context.onLoading('Fetching the schema of')
      if (spec !== undefined) return download(spec)
      const bytes = await introspect(context, getTransport(), user, closing.signal)
      return open(await getEntry(digest(bytes), () => bytes))
    },
    createSource: ({ catalog }) => createGraphqlSource({ ...context, catalog, transport: getTransport() }),
    async close() {
      closing.abort()
    },
  }
}
