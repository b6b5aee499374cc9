import { cacheFile, digest, jsonSection, parseSection, readSections, writeSections } from '../common/cache-files.ts'
import { ConfigError, errorMessage } from '../common/errors.ts'
import type { ApiWithSpec } from '../config/kinds.ts'
import { warnOfPlaceholder } from '../config/placeholders.ts'
import { type Fetched, shownLocation } from '../sources/openapi/spec/locations.ts'
import type { FoundSpec } from './discovery/find-spec.ts'
import type { SpecFetcher } from './fetch-spec.ts'
import { isCausedByRefusal, isSpec, type SpecResponse, StatusError } from './spec-response.ts'

/** Downloads the documents of one API's spec. Each URL is requested only once per load. */
export interface Downloads {
  /** Returns the last good copy if the server does not answer with the document. */
  fetch(url: string): Promise<Fetched>
  /** `name` is a key of the result of `stamps`. */
  getStamp(name: string): Promise<string>
  /** Returns the stamp of every URL that was requested. */
  stamps(): Promise<Record<string, string>>
  /** Replaces unusable downloads with their last good copies. Returns false if there are none. */
  fallBack(reason: string): boolean
  /** Saves the downloads as the last good copies. */
  save(): void
  /** Whether a document was asked for offline, and there was no copy of it. */
  lacksCopy(): boolean
  warnings(): string[]
  /** Where the spec was found, if its address is that of a documentation page or an API's root. */
  foundAt(): string | undefined
}

interface Copy extends Fetched {
  savedAt: string
  /** The headers that ask the server whether the document has changed. */
  conditions: Record<string, string>
  /** Set if the spec had to be searched for. The conditions then apply to this address. */
  foundAt?: string
}

const CONCURRENCY = 8
const DOCUMENT_NAME = /\.(json|ya?ml|gz)$/i

/** With `isOffline`, nothing is requested, and the last good copies stand in. */
export function createDownloads(api: ApiWithSpec, { isOffline = false } = {}): Downloads {
  const requests = new Map<string, Promise<Fetched>>()
  const downloaded = new Map<string, Copy>()
  const warnings: string[] = []
  const queues: Promise<unknown>[] = []
  let found: Omit<FoundSpec, 'response'> | undefined
  let lacksCopy = false
  let fetcher: Promise<SpecFetcher> | undefined
  const copyFile = (url: string): string => cacheFile([api.spec, url], 'copy')

  function readCopy(url: string): Copy | undefined {
    const [header, bytes] = readSections(copyFile(url), [0, 1]) ?? []
    return header && bytes && { ...parseSection<Omit<Copy, 'bytes'>>(header), bytes }
  }

  function serveCopy(copy: Copy, reason: string): Copy {
    warnings.push(`${reason} The last good copy, saved ${copy.savedAt}, is in use.`)
    return copy
  }

  async function get(url: string, conditions?: Copy['conditions']): Promise<SpecResponse> {
    fetcher ??= import('./fetch-spec.ts').then(({ createSpecFetcher }) => createSpecFetcher(api))
    return (await fetcher)(url, conditions)
  }

  /** Requests the spec's address, and searches from there if the answer is no spec. */
  async function locateSpec(copy: Copy | undefined): Promise<SpecResponse> {
    const given = api.spec
    const remembered = copy?.foundAt
    const getIfChanged = (url: string): Promise<SpecResponse> =>
      get(url, url === (remembered ?? given) ? copy?.conditions : undefined)
    const response = await getIfChanged(given)
    if (isSpec(response) || response.status >= 500 || response.status === 429) return response
    // An address that names a document, or once gave one, must not be replaced by a guess.
    const mayGuess = copy ? remembered !== undefined : !DOCUMENT_NAME.test(shownLocation(given))
    const hasCredentials = api.auth !== undefined || Object.keys(api.headers).length > 0
    const { findSpec } = await import('./discovery/find-spec.ts')
    const result = await findSpec({ given, response, get: getIfChanged, mayGuess, remembered, hasCredentials })
    found = result && { address: result.address, warning: result.warning }
    return result?.response ?? response
  }

  async function useCopy(url: string): Promise<Fetched> {
    const copy = readCopy(url)
    lacksCopy ||= !copy
    if (!copy) throw new ConfigError(`${shownLocation(url)} has not been downloaded yet.`)
    if (copy.foundAt) found = { address: copy.foundAt, warning: undefined }
    return copy
  }

  async function download(url: string): Promise<Fetched> {
    const copy = readCopy(url)
    const isRoot = url === api.spec
    try {
      const responding = isRoot && !api.graphql ? locateSpec(copy) : get(url, copy?.conditions)
      const { status, headers, body, url: finalUrl } = await responding
      if (status === 304 && copy) return copy
      if (status !== 200) throw new StatusError(status)
      const { etag, 'last-modified': modified } = headers
      const conditions = { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) }
      const base = isRoot ? shownLocation(finalUrl) : finalUrl
      const foundAt = isRoot ? found?.address : undefined
      const fresh = { url: base, bytes: body, conditions, foundAt, savedAt: new Date().toISOString() }
      downloaded.set(url, fresh)
      return fresh
    } catch (error) {
      const advice = isCausedByRefusal(error) ? ` ${warnOfPlaceholder(api) ?? adviseOnCredentials(api)}` : ''
      const reason = `${shownLocation(url)} could not be fetched: ${errorMessage(error).replace(/\.$/, '')}.${advice}`
      if (copy) return serveCopy(copy, reason)
      throw new ConfigError(reason, { cause: error })
    }
  }

  function fetch(url: string): Promise<Fetched> {
    const known = requests.get(url)
    if (known) return known
    const queue = requests.size % CONCURRENCY
    const result = Promise.resolve(queues[queue]).then(() => (isOffline ? useCopy(url) : download(url)))
    queues[queue] = result.catch(() => {})
    requests.set(url, result)
    return result
  }

  /** The spec's own URL may hold a secret, so its stamp is stored under the empty name. */
  const getStamp = (name: string): Promise<string> =>
    fetch(name || api.spec).then(
      (fetched) => digest(`${shownLocation(fetched.url)} ${digest(fetched.bytes)}`),
      () => 'missing',
    )

  return {
    fetch,
    getStamp,
    lacksCopy: () => lacksCopy,
    async stamps() {
      const names = [...requests.keys()].map((url) => (url === api.spec ? '' : url))
      return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await getStamp(name)])))
    },
    fallBack(reason) {
      const before = warnings.length
      for (const url of downloaded.keys()) {
        const copy = readCopy(url)
        if (!copy) continue
        requests.set(url, Promise.resolve(serveCopy(copy, reason)))
        downloaded.delete(url)
      }
      return warnings.length > before
    },
    save() {
      for (const [url, { bytes, ...header }] of downloaded) writeSections(copyFile(url), [jsonSection(header), bytes])
    },
    // If a server is down, every document has the same warning, so one is enough.
    warnings: () => [...warnings.slice(0, 1), ...(found?.warning ? [found.warning] : [])],
    foundAt: () => found?.address,
  }
}

function adviseOnCredentials(api: ApiWithSpec): string {
  return api.auth
    ? 'Check the credentials; they go only to the origin of baseUrl, or of the spec where there is none.'
    : 'If it needs credentials, set auth or headers for this API.'
}
