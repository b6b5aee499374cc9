import { isUtf8 } from 'node:buffer'

/** Windows-1252's characters for 0x80 to 0x9f, which Node 20's TextDecoder reads as Latin-1 controls. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

/** A file's text, however it was saved: UTF-8, UTF-16 or UTF-32 with or without a mark, else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const text = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength))
  return text.startsWith('\ufeff') ? text.replace(/^\ufeff+/, '') : text
}

function decode(bytes: Buffer): string {
  const [a, b, c, d] = bytes
  // Without a mark, the zero bytes of a first ASCII character give the width and the order away.
  if (a === 0 && b === 0 && d) return utf32(bytes, false)
  if (a && c === 0 && d === 0) return utf32(bytes, true)
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return new TextDecoder('utf-16le').decode(bytes)
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return new TextDecoder('utf-16be').decode(bytes)
  const text = bytes.toString('utf8')
  if (!text.includes('\ufffd') || isUtf8(bytes) || isMostlyIntact(text)) return text
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252.charAt(control.charCodeAt(0) - 0x80))
}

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
