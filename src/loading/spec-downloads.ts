import { ConfigError, messageOf } from '../common/errors.ts'
import type { ApiConfig } from '../config/schema.ts'
import { type Fetched, shownLocation } from '../sources/openapi/spec/locations.ts'
import { cacheFile, digestOf, jsonSection, parseSection, readSections, writeSections } from './cache-files.ts'
import type { specFetcher } from './fetch-spec.ts'

/** One API's documents from URLs, each asked for once in one load. */
export interface Downloads {
  /** Gives the last good copy where the server does not answer with the document. */
  fetch(url: string): Promise<Fetched>
  /** `name` is a key of what `stamps` gave. */
  stampOf(name: string): Promise<string>
  /** Of every URL that was asked for. */
  stamps(): Promise<Record<string, string>>
  /** What arrived is no good, for `reason`: the last good copies take its place. False where there are none. */
  fallBack(reason: string): boolean
  /** What arrived is good, and becomes the last good copy. */
  keep(): void
  warnings(): string[]
}

interface Copy extends Fetched {
  savedAt: string
  /** The headers that ask whether it has changed. */
  conditions: Record<string, string>
}

const AT_ONCE = 8

export function createDownloads(api: ApiConfig): Downloads {
  const asked = new Map<string, Promise<Fetched>>()
  const arrived = new Map<string, Copy>()
  const warnings: string[] = []
  const lanes: Promise<unknown>[] = []
  let fetcher: Promise<ReturnType<typeof specFetcher>> | undefined
  const copyFile = (url: string): string => cacheFile([api.spec, url], 'copy')

  function savedCopy(url: string): Copy | undefined {
    const [header, bytes] = readSections(copyFile(url), [0, 1]) ?? []
    return header && bytes && { ...parseSection<Omit<Copy, 'bytes'>>(header), bytes }
  }

  function serveCopy(copy: Copy, reason: string): Copy {
    warnings.push(`${reason} The last good copy, saved ${copy.savedAt}, is in use.`)
    return copy
  }

  async function download(url: string): Promise<Fetched> {
    const copy = savedCopy(url)
    try {
      fetcher ??= import('./fetch-spec.ts').then(({ specFetcher }) => specFetcher(api))
      const { status, headers, body, url: finalUrl } = await (await fetcher)(url, copy?.conditions)
      if (status === 304 && copy) return copy
      if (status !== 200) throw new Error(`the server answered ${status}${adviceOn(status, api)}`)
      const { etag, 'last-modified': modified } = headers
      const conditions = { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) }
      const base = url === api.spec ? shownLocation(finalUrl) : finalUrl
      const fresh = { url: base, bytes: body, conditions, savedAt: new Date().toISOString() }
      arrived.set(url, fresh)
      return fresh
    } catch (error) {
      const reason = `${shownLocation(url)} could not be fetched: ${messageOf(error).replace(/\.$/, '')}.`
      if (copy) return serveCopy(copy, reason)
      throw new ConfigError(reason)
    }
  }

  function fetch(url: string): Promise<Fetched> {
    const known = asked.get(url)
    if (known) return known
    const lane = asked.size % AT_ONCE
    const result = Promise.resolve(lanes[lane]).then(() => download(url))
    lanes[lane] = result.catch(() => {})
    asked.set(url, result)
    return result
  }

  /** The spec's own URL may hold a secret, so stamps go under the empty name for it. */
  const stampOf = (name: string): Promise<string> =>
    fetch(name || api.spec).then(
      (fetched) => digestOf(`${shownLocation(fetched.url)} ${digestOf(fetched.bytes)}`),
      () => 'missing',
    )

  return {
    fetch,
    stampOf,
    async stamps() {
      const names = [...asked.keys()].map((url) => (url === api.spec ? '' : url))
      return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await stampOf(name)])))
    },
    fallBack(reason) {
      const before = warnings.length
      for (const url of arrived.keys()) {
        const copy = savedCopy(url)
        if (!copy) continue
        asked.set(url, Promise.resolve(serveCopy(copy, reason)))
        arrived.delete(url)
      }
      return warnings.length > before
    },
    keep() {
      for (const [url, { bytes, ...header }] of arrived) writeSections(copyFile(url), [jsonSection(header), bytes])
    },
    // Where a server is down, all of a spec's documents say the same.
    warnings: () => warnings.slice(0, 1),
  }
}

function adviceOn(status: number, api: ApiConfig): string {
  if (status !== 401 && status !== 403) return ''
  return api.auth
    ? '. Check the credentials; they go only to the origin of baseUrl, or of the spec where there is none'
    : '. If it needs credentials, set auth or headers for this API'
}
