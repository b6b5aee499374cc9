import * as bytes from '../../../../net/response/bytes.ts'

// V8 reads an imported constant from memory at each use, which nearly doubles the time of these loops.
const { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, COMMA, OPEN_ARRAY, OPEN_OBJECT, QUOTE, skipSpace } = bytes

const EACH_BYTE = 0x01010101
const HIGH_BITS = 0x80808080 | 0
const QUOTES = QUOTE * EACH_BYTE
const BACKSLASHES = BACKSLASH * EACH_BYTE

/** Sets the high bit of the lowest byte that is zero, if there is one. Higher bytes may be marked wrongly. */
const markZeroByte = (word: number): number => (word - EACH_BYTE) & ~word & HIGH_BITS

/** Finds where the strings and values of some JSON end, without parsing them. */
export class JsonScanner {
  readonly #json: Buffer
  readonly #view: DataView

  constructor(json: Buffer) {
    this.#json = json
    this.#view = new DataView(json.buffer, json.byteOffset, json.length)
  }

  /** The position after the string that opens at `start`. Most of a page is strings, so it reads four bytes at a time. */
  findStringEnd(start: number): number {
    const json = this.#json
    const view = this.#view
    const { length } = json
    for (let at = start + 1; at < length; at++) {
      for (; at + 4 <= length; at += 4) {
        const word = view.getInt32(at, true)
        const marks = markZeroByte(word ^ QUOTES) | markZeroByte(word ^ BACKSLASHES)
        if (marks === 0) continue
        at += (31 - Math.clz32(marks & -marks)) >> 3
        break
      }
      const byte = json[at]
      if (byte === QUOTE) return at + 1
      if (byte === BACKSLASH) at++
    }
    throw new SyntaxError('a string is not closed')
  }

  /** The position of the comma or closing bracket that follows the value at `start`. */
  findValueEnd(start: number): number {
    const json = this.#json
    const { length } = json
    let depth = 0
    for (let at = start; at < length; at++) {
      const byte = json[at]
      if (byte === QUOTE) at = this.findStringEnd(at) - 1
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (depth-- === 0) return at
      } else if (byte === COMMA && depth === 0) return at
    }
    throw new SyntaxError('a bracket is not closed')
  }

  /** Where a member of the object at `start` has its value, or -1. `quotedKey` is the member's key as JSON. */
  findMember(start: number, quotedKey: Buffer): number {
    const json = this.#json
    if (json[start] !== OPEN_OBJECT) return -1
    for (let at = skipSpace(json, start + 1); json[at] === QUOTE; ) {
      const keyEnd = this.findStringEnd(at)
      const valueStart = skipSpace(json, skipSpace(json, keyEnd) + 1)
      if (keyEnd - at === quotedKey.length && this.#hasAt(at, quotedKey)) return valueStart
      const end = this.findValueEnd(valueStart)
      if (json[end] !== COMMA) break
      at = skipSpace(json, end + 1)
    }
    return -1
  }

  #hasAt(start: number, text: Buffer): boolean {
    for (let offset = 0; offset < text.length; offset++) if (this.#json[start + offset] !== text[offset]) return false
    return true
  }
}
