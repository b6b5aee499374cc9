import type { Natives, UrlParts } from '../protocol.ts'

function toUrlParts(url: URL): UrlParts {
  const { href, origin, protocol, username, password, host, hostname, port, pathname, search, hash } = url
  return { href, origin, protocol, username, password, host, hostname, port, pathname, search, hash }
}

const PURE: Omit<Natives, 'log'> = {
  parseUrl: (url, base) => (URL.canParse(url, base) ? toUrlParts(new URL(url, base)) : undefined),
  changeUrl(href, part, value) {
    const url = new URL(href)
    if (Object.hasOwn(toUrlParts(url), part)) Reflect.set(url, part, value)
    return toUrlParts(url)
  },
  parseQuery: (query) => [...new URLSearchParams(query)],
  // The bytes are copied, because a pooled buffer may hold other runs' data and would enter the isolate whole.
  encodeText: (text) => new Uint8Array(Buffer.from(text)),
  decodeText: (bytes, encoding, fatal) => new TextDecoder(encoding, { fatal }).decode(bytes),
  encodeBase64: (bytes) => Buffer.from(bytes).toString('base64'),
  atob,
  btoa,
}

const isPlain = (value: unknown): boolean => typeof value !== 'object' || value instanceof Uint8Array

/** Creates the only function of the worker that an isolate can call. */
export function createNatives(log: Natives['log']): (name: string, ...args: unknown[]) => unknown {
  const natives = new Map<string, (...args: never[]) => unknown>(Object.entries({ ...PURE, log }))
  return (name, ...args) => {
    try {
      if (!args.every(isPlain)) throw new Error('expected text or bytes')
      return natives.get(name)?.(...(args as never[]))
    } catch (error) {
      // The error has no stack, because the frames would reveal the worker's file paths.
      throw Object.assign(new TypeError(`${name}: ${error instanceof Error ? error.message : error}`), { stack: '' })
    }
  }
}
