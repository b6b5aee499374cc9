/** Answers questions about a JSON body from its bytes. A large body is parsed only in the isolate. */
import { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE, skipSpace } from './bytes.ts'
import { isJson } from './streams.ts'

const LARGEST_PARSED = 64 * 1024
const EDGE_BYTES = 256
const COLON = 0x3a
const FALSE = Buffer.from('false')
const OPENING = /^\s*(\[\s*)*(\{\s*["}]|\[\s*(["\]]|(-?\d[\d.eE+-]*|true|false|null)\s*[,\]]))/

/** Whether a body opens as a JSON object or array does. `\s` also matches a byte order mark. */
export const opensAsJson = (body: Buffer): boolean => OPENING.test(body.toString('utf8', 0, EDGE_BYTES))

/** Whether a body is a JSON object or array. A large one is judged by its two ends. */
export function isJsonDocument(body: Buffer): boolean {
  if (!opensAsJson(body)) return false
  if (body.length <= LARGEST_PARSED) return isJson(body.toString().trim())
  return /[\]}]\s*$/.test(body.toString('latin1', body.length - EDGE_BYTES))
}

function isKeyOfFalse(json: Buffer, keyEnd: number): boolean {
  const colon = skipSpace(json, keyEnd)
  const value = skipSpace(json, colon + 1)
  return json[colon] === COLON && FALSE.every((byte, offset) => json[value + offset] === byte)
}

/** Whether `json` is an object whose own field `name` is `false`. */
export function hasFalseField(json: Buffer, name: string): boolean {
  const start = json[0] === 0xef ? 3 : 0
  let at = skipSpace(json, start)
  if (json[at] !== OPEN_OBJECT) return false
  // The search leaves out the opening quote, because it would stop at every quote in the body.
  const key = Buffer.from(JSON.stringify(name).slice(1))
  let depth = 0
  let inString = false
  // Most bodies have no such field at any depth, and then the native search is all that runs.
  for (let found = json.indexOf(key); found >= 0; found = json.indexOf(key, found + 1)) {
    if (json[found - 1] !== QUOTE || !isKeyOfFalse(json, found + key.length)) continue
    for (; at < found - 1; at++) {
      const byte = json[at]
      if (byte === QUOTE) inString = !inString
      else if (byte === BACKSLASH) at++
      else if (inString) continue
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) depth--
    }
    if (depth === 1 && !inString) return true
  }
  return false
}
