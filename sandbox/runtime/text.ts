import { bytesOf } from './bytes.ts'
import { native } from './natives.ts'

export class TextEncoder {
  readonly encoding = 'utf-8'

  encode(text: unknown = ''): Uint8Array {
    return native('encodeText', String(text))
  }
}

export class TextDecoder {
  readonly encoding: string
  readonly fatal: boolean

  constructor(encoding: unknown = 'utf-8', options?: { fatal?: boolean }) {
    this.encoding = String(encoding).toLowerCase()
    this.fatal = Boolean(options?.fatal)
  }

  decode(input: unknown = new Uint8Array()): string {
    const bytes = bytesOf(input)
    if (!bytes) throw new TypeError(`TextDecoder.decode takes bytes, not ${typeof input}`)
    return native('decodeText', bytes, String(this.encoding), Boolean(this.fatal))
  }
}

export const atob = (text: unknown): string => native('atob', String(text))
export const btoa = (text: unknown): string => native('btoa', String(text))
