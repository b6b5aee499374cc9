import type { Natives, UrlParts } from '../protocol.ts'

function partsOf(url: URL): UrlParts {
  const { href, origin, protocol, username, password, host, hostname, port, pathname, search, hash } = url
  return { href, origin, protocol, username, password, host, hostname, port, pathname, search, hash }
}

const PURE: Omit<Natives, 'log'> = {
  parseUrl: (url, base) => (URL.canParse(url, base) ? partsOf(new URL(url, base)) : undefined),
  changeUrl(href, part, value) {
    const url = new URL(href)
    if (Object.hasOwn(partsOf(url), part)) Reflect.set(url, part, value)
    return partsOf(url)
  },
  parseQuery: (query) => [...new URLSearchParams(query)],
  // Copied, because a view may lie in a pool that holds other runs' data, and the whole buffer would cross.
  encodeText: (text) => new Uint8Array(Buffer.from(text)),
  decodeText: (bytes, encoding, fatal) => new TextDecoder(encoding, { fatal }).decode(bytes),
  encodeBase64: (bytes) => Buffer.from(bytes).toString('base64'),
  atob,
  btoa,
}

const isPlain = (value: unknown): boolean => typeof value !== 'object' || value instanceof Uint8Array

/** The one function of the worker's that an isolate can call. */
export function nativesFor(log: Natives['log']): (name: string, ...args: unknown[]) => unknown {
  const natives = new Map<string, (...args: never[]) => unknown>(Object.entries({ ...PURE, log }))
  return (name, ...args) => {
    try {
      if (!args.every(isPlain)) throw new Error('expected text or bytes')
      return natives.get(name)?.(...(args as never[]))
    } catch (error) {
      // A new error with no stack: the worker's frames would name its files.
      throw Object.assign(new TypeError(`${name}: ${error instanceof Error ? error.message : error}`), { stack: '' })
    }
  }
}
