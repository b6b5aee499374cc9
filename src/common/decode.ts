import { isUtf8 } from 'node:buffer'

/** Windows-1252's characters for 0x80 to 0x9f, which Node 20's TextDecoder reads as Latin-1 controls. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'
const SEQUENCE_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g

/** Decodes UTF-8, UTF-16 or UTF-32, with or without a byte order mark, and falls back to Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const text = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength))
  return text.startsWith('\ufeff') ? text.replace(/^\ufeff+/, '') : text
}

/** Detects a wrong fallback to Windows-1252: Western text rarely has five non-ASCII letters in a row. */
export function isOtherCodePage(bytes: Uint8Array): boolean {
  if (isUtf8(bytes) || bytes.includes(0)) return false
  return /[\xa1-\xff]{5}/.test(decodeText(bytes))
}

function decode(bytes: Buffer): string {
  const [a, b, c, d] = bytes
  // Without a byte order mark, the zero bytes of a leading ASCII character reveal the width and byte order.
  if (a === 0 && b === 0 && d) return utf32(bytes, false)
  if (a && c === 0 && d === 0) return utf32(bytes, true)
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return new TextDecoder('utf-16le').decode(bytes)
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return new TextDecoder('utf-16be').decode(bytes)
  const text = bytes.toString('utf8')
  if (!text.includes('\ufffd') || isUtf8(bytes)) return text
  const latin1 = bytes.toString('latin1')
  if (!isMostlyIntact(text)) return latin1.replace(/[\x80-\x9f]/g, fromWindows1252)
  return latin1.replace(SEQUENCE_OR_STRAY, (run) =>
    run.length > 1 ? Buffer.from(run, 'latin1').toString('utf8') : fromWindows1252(run),
  )
}

const fromWindows1252 = (byte: string): string => WINDOWS_1252[byte.charCodeAt(0) - 0x80] ?? byte

/** UTF-8 with a few stray bytes is still UTF-8; text in a code page hardly ever forms a valid sequence. */
function isMostlyIntact(text: string): boolean {
  let balance = 0
  for (const [character] of text.matchAll(/\P{ASCII}/gu)) balance += character === '\ufffd' ? -1 : 1
  return balance > 0
}

function utf32(bytes: Buffer, littleEndian: boolean): string {
  let text = ''
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at)
    text += point <= 0x10ffff ? String.fromCodePoint(point) : '\ufffd'
  }
  return text
}
