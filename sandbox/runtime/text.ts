import { asBytes } from './bytes.ts'
import { native } from './natives.ts'

export class TextEncoder {
  readonly encoding = 'utf-8'

  encode(text: unknown = ''): Uint8Array {
    return native('encodeText', String(text))
  }
}

function endOfWholeCharacters(utf8: Uint8Array): number {
  for (let back = 1; back <= 3; back++) {
    const leadingOnes = Math.clz32(~((utf8.at(-back) ?? 0) << 24))
    if (leadingOnes !== 1) return leadingOnes > back ? utf8.length - back : utf8.length
  }
  return utf8.length
}

export class TextDecoder {
  #unfinished = new Uint8Array()
  readonly encoding: string
  readonly fatal: boolean

  constructor(encoding: unknown = 'utf-8', options?: { fatal?: boolean }) {
    this.encoding = String(encoding).toLowerCase()
    this.fatal = Boolean(options?.fatal)
  }

  decode(input: unknown = new Uint8Array(), options?: { stream?: boolean }): string {
    const given = asBytes(input)
    if (!given) throw new TypeError(`TextDecoder.decode takes bytes, not ${typeof input}`)
    if (options?.stream && !/^utf-?8$/.test(this.encoding)) throw new TypeError('Only UTF-8 can be decoded as a stream')
    const bytes = new Uint8Array(this.#unfinished.length + given.length)
    bytes.set(this.#unfinished)
    bytes.set(given, this.#unfinished.length)
    const end = options?.stream ? endOfWholeCharacters(bytes) : bytes.length
    this.#unfinished = bytes.slice(end)
    return native('decodeText', bytes.subarray(0, end), String(this.encoding), Boolean(this.fatal))
  }
}

export const atob = (text: unknown): string => native('atob', String(text))
export const btoa = (text: unknown): string => native('btoa', String(text))

export function decodeBase64(base64: string): Uint8Array {
  const binary = atob(base64)
  const bytes = new Uint8Array(binary.length)
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at)
  return bytes
}
