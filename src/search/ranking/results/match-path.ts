import { readPlaceholder } from '../../../catalog/placeholders.ts'
import type { OperationRef } from '../operation-ref.ts'
import { splitPath } from '../text/paths.ts'

const WHOLE_PLACEHOLDER = /^\{[^{}]*\}$/
const BASE_SEGMENT = /^(?:api|rest|beta|v\d[\w.]*|\d[\d.]*)$/

/** Whether `text` is `pattern` with its placeholders filled in. Unlike a regular expression, this never backtracks. */
function matchesPattern(pattern: string, text: string): boolean {
  const [first = '', ...pieces] = pattern.split(/\{[^{}]*\}/)
  const last = pieces.pop() ?? ''
  let at = text.startsWith(first) ? first.length : -1
  for (const piece of pieces) at = at < 0 || !text.includes(piece, at) ? -1 : text.indexOf(piece, at) + piece.length
  return at >= 0 && text.endsWith(last) && text.length - last.length > at
}

function countLiteralMatches(template: string[], given: string[]): number {
  let literal = 0
  for (const [i, segment] of template.entries()) {
    const text = given[i] ?? ''
    if (!segment.includes('{')) literal += segment === text ? 1 : -Infinity
    else if (segment !== text && !matchesPattern(segment, text)) return -Infinity
    else if (!WHOLE_PLACEHOLDER.test(segment)) literal += 0.5
  }
  return literal
}

/** Returns the position in `template` of a parameter whose value may hold slashes, or -1. */
function findMultiSegmentIndex(template: string[], { api, operation }: OperationRef): number {
  if (!template.some((segment) => segment.includes('{'))) return -1
  const spanning = api.source.catalog.operation(operation).parameters.find(({ multiSegment }) => multiSegment)
  const readName = (segment: string): string => readPlaceholder(/\{([^{}]*)\}/.exec(segment)?.[1] ?? '').name
  return spanning ? template.findIndex((segment) => readName(segment) === spanning.name.toLowerCase()) : -1
}

/**
 * Counts how many of the lower-case segments `given` match the operation's path literally. Returns -Infinity if the path
 * does not fit. The segments may start with the server's base path, or with what looks like a version.
 */
export function scorePathMatch(ref: OperationRef, path: string, given: string[]): number {
  const template = splitPath(path.toLowerCase())
  const serverPaths = ref.api.source.catalog.info.servers.map((url) =>
    splitPath(url.toLowerCase().replace(/^.*?\/\/[^/]*/, '')),
  )
  const isBase = (base: string[]): boolean =>
    base.every((segment) => BASE_SEGMENT.test(segment)) || serverPaths.some((server) => server.join() === base.join())
  let best = -Infinity
  for (let offset = 0; offset <= given.length - template.length; offset++) {
    if (!isBase(given.slice(0, offset))) continue
    let rest = given.slice(offset)
    const extra = rest.length - template.length
    const at =
      extra > 0 && (template[0] === rest[0] || template[0]?.includes('{')) ? findMultiSegmentIndex(template, ref) : -1
    if (at >= 0) rest = rest.toSpliced(at, extra + 1, rest.slice(at, at + extra + 1).join('/'))
    if (rest.length === template.length) best = Math.max(best, countLiteralMatches(template, rest) + offset / 2)
  }
  return best
}
