import fs from 'node:fs'
import { checkDocumentSize } from '../../../common/document.ts'
import { ConfigError, errorCode, errorMessage } from '../../../common/errors.ts'

/** A document from a URL. `url` is where redirects ended. */
export interface Fetched {
  url: string
  bytes: Uint8Array
}

export type FetchDocument = (url: string) => Promise<Fetched>

export const isUrl = (location: string): boolean => /^https?:\/\//i.test(location)

/** Removes the parts of a URL that may hold a secret. A file path is returned unchanged. */
export function shownLocation(location: string): string {
  if (!isUrl(location) || !URL.canParse(location)) return location
  const { origin, pathname } = new URL(location)
  return `${origin}${pathname}`
}

/** The stamp changes whenever the file does. `ctime` catches tools that preserve `mtime`, as npm does. */
export function readFileStamp(file: string): string {
  try {
    const { size, mtimeMs, ctimeMs } = fs.statSync(file)
    return `${size} ${mtimeMs} ${ctimeMs}`
  } catch {
    return 'missing'
  }
}

/** This is synchronous, so that reading thousands of files never holds more than one descriptor. */
export function readLocalFile(file: string): Uint8Array {
  try {
    const stats = fs.statSync(file)
    if (!stats.isFile())
      throw new ConfigError(`${file} is ${stats.isDirectory() ? 'a folder' : 'a stream'}, not a file.`)
    checkDocumentSize(stats.size, file)
    return fs.readFileSync(file)
  } catch (error) {
    if (error instanceof ConfigError) throw error
    if (errorCode(error) === 'ENOENT') throw new ConfigError(`${file} does not exist.`)
    throw new ConfigError(`${file} cannot be read (${errorCode(error) ?? errorMessage(error)}).`)
  }
}

/**
 * Tests for a `$ref` to another document, far faster than walking it. It has false positives but no false negatives.
 */
export function mayLink(bytes: Uint8Array): boolean {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  if (text.subarray(0, 4).includes(0)) return true
  const key = Buffer.from('$ref')
  for (let at = text.indexOf(key); at >= 0; at = text.indexOf(key, at + 4)) {
    if (/^["']?\s*:\s*["']?([^#"'\s{]|$)/.test(text.toString('latin1', at + 4, at + 12))) return true
  }
  return false
}
