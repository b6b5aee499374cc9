import { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from '../net/response/bytes.ts'

/** Code that validates or prints a message is recursive, and would overflow the stack some way beyond this. */
const MAX_DEPTH = 500

export const TOO_DEEP = `A message may nest arrays and objects ${MAX_DEPTH} levels deep. Send flatter JSON.`

/** Checks a client's message before it is parsed. */
export function isNestedTooDeeply(json: Uint8Array): boolean {
  let depth = 0
  let inString = false
  for (let at = 0; at < json.length && depth <= MAX_DEPTH; at++) {
    const byte = json[at]
    if (byte === QUOTE) inString = !inString
    else if (byte === BACKSLASH) at++
    else if (inString) continue
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++
    else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) depth--
  }
  return depth > MAX_DEPTH
}
