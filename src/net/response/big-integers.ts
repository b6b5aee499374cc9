import { BACKSLASH, isDigit, isSpace, QUOTE } from './bytes.ts'

const LARGEST_SAFE = String(Number.MAX_SAFE_INTEGER)
const QUOTE_MARK = Buffer.from('"')
const MINUS = 0x2d
const BEFORE_A_VALUE = [...Buffer.from(':[,'), undefined]
const AFTER_A_VALUE = [...Buffer.from(',]}'), undefined]

function findAdjacentByte(json: Buffer, from: number, step: 1 | -1): number | undefined {
  let at = from
  while (isSpace(json[at])) at += step
  return json[at]
}

/** Returns the start and end of each unsafe integer that looks like a JSON value. It may still be inside a string. */
function findLongNumbers(json: Buffer): [number, number][] {
  const found: [number, number][] = []
  const stride = LARGEST_SAFE.length
  // An unsafe integer has at least 16 digits, so checking every 16th byte finds them all.
  for (let at = stride - 1; at < json.length; at += stride) {
    if (!isDigit(json[at])) continue
    let start = at
    while (start > 0 && isDigit(json[start - 1])) start--
    while (at < json.length && isDigit(json[at])) at++
    const digits = at - start
    if (digits < stride || (digits === stride && json.toString('latin1', start, at) <= LARGEST_SAFE)) continue
    if (json[start - 1] === MINUS) start--
    if (
      BEFORE_A_VALUE.includes(findAdjacentByte(json, start - 1, -1)) &&
      AFTER_A_VALUE.includes(findAdjacentByte(json, at, 1))
    ) {
      found.push([start, at])
    }
  }
  return found
}

/** Quotes the integers that a JavaScript number cannot hold. Returns the same buffer if there are none. */
export function quoteBigIntegers(json: Buffer, prefix = ''): Buffer {
  const parts: Buffer[] = []
  let copied = 0
  let at = 0
  let inString = false
  for (const [start, end] of findLongNumbers(json)) {
    for (; at < start; at++) {
      if (json[at] === QUOTE) inString = !inString
      else if (json[at] === BACKSLASH) at++
    }
    if (inString) continue
    parts.push(
      json.subarray(copied, start),
      prefix ? Buffer.from(`"${prefix}`) : QUOTE_MARK,
      json.subarray(start, end),
      QUOTE_MARK,
    )
    copied = end
  }
  return parts.length === 0 ? json : Buffer.concat([...parts, json.subarray(copied)])
}
