import { KeyholeError } from '../common/errors.ts'

/** `{}` is two bytes of text but dozens in memory, so a size limit alone does not bound a parse. */
const MAX_CONTAINERS = 1_000_000

const [QUOTE, BACKSLASH, BRACE, BRACKET] = [...Buffer.from('"\\{[')]

function countContainers(json: string): number {
  let count = 0
  let inString = false
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at)
    if (code === BACKSLASH) at++
    else if (code === QUOTE) inString = !inString
    else if (!inString && (code === BRACE || code === BRACKET)) count++
  }
  return count
}

/** Parses JSON that came from a script. */
export function parseBounded(json: string, what: string): unknown {
  if (json.length > MAX_CONTAINERS && countContainers(json) > MAX_CONTAINERS) {
    throw new KeyholeError('limit_exceeded', `${what} holds more than a million objects and arrays`, 'Make it smaller.')
  }
  return JSON.parse(json)
}
