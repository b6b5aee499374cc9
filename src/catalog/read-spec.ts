import { fileURLToPath, pathToFileURL } from 'node:url'
import { parseDocument } from '../common/document.ts'
import { ConfigError } from '../common/errors.ts'
import { asSpec } from './identify.ts'
import { linkDocuments } from './linked.ts'
import type { Node } from './loose.ts'
import type { Documents } from './references.ts'
import { type FetchDocument, isUrl, readLocalFile, shownLocation, stampOf } from './sources.ts'
import type { Warnings } from './warnings.ts'

export interface SpecSource {
  /** A file's path or a URL. */
  spec: string
  overlay: string[]
}

export interface ReadSpec extends Documents {
  /** Where the spec was fetched from, if not from a file. */
  url: string | undefined
  /** Every local file that was read or missed, and its stamp from just before. */
  files: Record<string, string>
}

/** Whether a document may refer to another. Far quicker than walking it, and only ever wrong towards yes. */
export function mayLink(bytes: Uint8Array): boolean {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  return text.subarray(0, 4).includes(0) || /\$ref["']?\s*:\s*["']?[^#"'\s]/.test(text.toString('latin1'))
}

/** The spec with its overlays applied, and the documents that it refers to. Without `fetch`, no URL is read. */
export async function readSpec(source: SpecSource, warnings: Warnings, fetch?: FetchDocument): Promise<ReadSpec> {
  const files: Record<string, string> = {}

  async function read(location: string): Promise<{ url: string; bytes: Uint8Array; document: unknown }> {
    const name = shownLocation(location)
    if (isUrl(location)) {
      if (!fetch) throw new ConfigError(`${name} was not fetched.`)
      const { url, bytes } = await fetch(location)
      return { url, bytes, document: await parseDocument(bytes, name) }
    }
    files[location] = stampOf(location)
    const bytes = readLocalFile(location)
    return { url: pathToFileURL(location).href, bytes, document: await parseDocument(bytes, name) }
  }

  const { url, bytes, document } = await read(source.spec)
  let root = asSpec(document, shownLocation(source.spec))
  if (source.overlay.length > 0) {
    const { applyOverlay } = await import('./overlay.ts')
    // YAML aliases share objects, and a change to one place must not show in another.
    root = JSON.parse(JSON.stringify(root)) as Node
    for (const overlay of source.overlay) {
      applyOverlay(root, (await read(overlay)).document, shownLocation(overlay), warnings)
    }
  }
  const readLinked = async (address: string): ReturnType<typeof read> => {
    if (isUrl(address)) return read(address)
    if (address.startsWith('file:///')) return read(fileURLToPath(address))
    throw new ConfigError(`${address} is neither a local file nor an HTTP URL.`)
  }
  const documents =
    source.overlay.length > 0 || mayLink(bytes)
      ? await linkDocuments(root, url, readLinked, warnings)
      : { root, linked: new Map() }
  return { ...documents, url: isUrl(url) ? url : undefined, files }
}
