/**
 * Tests a method and the decoded segments of a path below the base URL. With `someValues`, the segments may hold
 * placeholders such as `{id}`, and the test is whether any values for them could match.
 */
export type RequestPattern = (method: string, segments: readonly string[], someValues?: boolean) => boolean

export function splitPath(path: string): string[] {
  return path.split('/').filter(Boolean)
}

/** Splits a path from a spec, which may end in a query or a fragment. */
export function splitTemplate(path: string): string[] {
  return splitPath(path.replace(/[?#].*/, ''))
}

/** Retries only the last wildcard, so that no pattern can cause exponential backtracking. */
function globMatches<T>(
  pattern: ArrayLike<T>,
  subject: ArrayLike<T>,
  wildcard: T,
  same: (part: T, item: T) => boolean,
): boolean {
  let part = 0
  let item = 0
  let retry: { part: number; item: number } | undefined
  while (item < subject.length) {
    if (pattern[part] === wildcard) retry = { part: ++part, item }
    else if (part < pattern.length && same(pattern[part] as T, subject[item] as T)) {
      part++
      item++
    } else if (retry) {
      part = retry.part
      item = ++retry.item
    } else return false
  }
  while (pattern[part] === wildcard) part++
  return part === pattern.length
}

const segmentMatches = (pattern: string, segment: string): boolean =>
  globMatches(pattern, segment.toLowerCase(), '*', (a, b) => a === b)

const segmentMayMatch = (pattern: string, segment: string): boolean =>
  segment.includes('{') || segmentMatches(pattern, segment)

/** Keeps `%2F`, which is how rules see a slash within a segment, and `%2A`, which must not become a wildcard. */
function decodeSegment(part: string): string {
  try {
    return decodeURIComponent(part.replace(/%(2f|2a)/g, '%25$1')).toLowerCase()
  } catch {
    return part
  }
}

/**
 * Compiles the `match` of a rule or a paging override, such as `DELETE /repos/*`. Letter case is ignored.
 * A `{placeholder}` pasted from the spec counts as `*`, and a path pasted from a URL also matches as decoded.
 */
export function compilePattern(match: string): RequestPattern {
  const [, verb = '', path = ''] = /^(\S+) +(.*)$/.exec(match.trim()) ?? []
  const wanted = verb.toUpperCase()
  const parts = splitPath(path.toLowerCase()).map((part) => part.replace(/\{[^}]*\}/g, '*'))
  const spellings = path.includes('%') ? [parts, parts.map(decodeSegment)] : [parts]
  return (method, segments, someValues) =>
    (wanted === '*' || wanted === method) &&
    spellings.some((spelling) => globMatches(spelling, segments, '**', someValues ? segmentMayMatch : segmentMatches))
}
