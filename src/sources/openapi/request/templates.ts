import { readPlaceholder } from '../../../catalog/placeholders.ts'
import { percentDecode, splitAt } from '../../../net/url.ts'

export const PLACEHOLDER = /\{([^{}]+)\}/g

export const parseName = (placeholder = ''): string => readPlaceholder(placeholder).name

const NAMESPACE = 'microsoft.graph.'

/** A key of a spec's `paths` may have a query or fragment to tell operations apart, as in `/#Action=List`. */
export function parsePathKey(key: string): { path: string; query: string; fragment: string } {
  if (/^\/[^?#&]*$/.test(key)) return { path: key, query: '', fragment: '' }
  const [address, fragment] = splitAt(key, '#')
  const [path, query] = splitAt(address.replace(/\{[?&][^}]*\}/g, ''), '?')
  return { path: path.startsWith('/') ? path : `/${path}`, query, fragment }
}

/** Splits a path into segments, without the empty one after a trailing slash. */
export function splitSegments(path: string): string[] {
  // A placeholder such as `{name=shelves/*}` is one segment.
  const plain = /[=:]/.test(path)
    ? path.replace(/\{[^{}]*\}/g, (text) =>
        /^\{[^=:/]+[=:].*\//.test(text) ? `{${parseName(text.slice(1, -1))}}` : text,
      )
    : path
  const segments = plain.slice(1).split('/')
  if (segments.at(-1) === '') segments.pop()
  return segments
}

export const decodeSegments = (path: string): string[] => splitSegments(path).map(percentDecode)
export const splitPathKey = (key: string): string[] => splitSegments(parsePathKey(key).path)

/** An OData action or function is the same with or without its namespace and empty parentheses. */
export function shortName(segment: string): string {
  const name =
    segment.slice(0, NAMESPACE.length).toLowerCase() === NAMESPACE ? segment.slice(NAMESPACE.length) : segment
  return name.endsWith('()') ? name.slice(0, -2) : name
}

/** Lowercases ASCII only, because `toLowerCase` changes the length of some other text. */
const foldCase = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())

/** Returns the placeholder values if `segment` matches this one segment of a template. Takes linear time. */
export function matchSegment(template: string, segment: string): [name: string, value: string][] | undefined {
  if (/^\{[\w-]+\}$/.test(template)) return [[template.slice(1, -1), segment]]
  if (template === segment && !template.includes('{')) return []
  const [prefix = '', ...rest] = shortName(template).split(PLACEHOLDER)
  const text = shortName(segment)
  const folded = foldCase(text)
  if (!folded.startsWith(foldCase(prefix))) return undefined
  const values: [string, string][] = []
  let at = prefix.length
  for (let i = 0; i < rest.length; i += 2) {
    const literal = foldCase(rest[i + 1] ?? '')
    const end = i + 2 === rest.length ? text.length - literal.length : folded.indexOf(literal, at + 1)
    if (end < at || !folded.startsWith(literal, end)) return undefined
    values.push([parseName(rest[i]), text.slice(at, end)])
    at = end + literal.length
  }
  return at === text.length ? values : undefined
}

/** Returns the placeholder values if `segments` match. `canSpan` says which placeholders may take several. */
export function matchTemplate(
  template: readonly string[],
  segments: readonly string[],
  canSpan: (name: string) => boolean,
): [name: string, value: string][] | undefined {
  const failed = new Set<number>()
  function matchFrom(part: number, at: number): [string, string][] | undefined {
    const wanted = template[part]
    if (wanted === undefined) return at === segments.length ? [] : undefined
    const state = at * template.length + part
    if (failed.has(state)) return undefined
    const spanning =
      segments.length > template.length &&
      [...wanted.matchAll(PLACEHOLDER)].some(([, name]) => canSpan(parseName(name)))
    const last = Math.min(segments.length - (template.length - part - 1), spanning ? Infinity : at + 1)
    for (let end = at + 1; end <= last; end++) {
      const rest = matchFrom(part + 1, end)
      const values = rest && matchSegment(wanted, segments.slice(at, end).join('/'))
      if (rest && values) return [...values, ...rest]
    }
    failed.add(state)
    return undefined
  }
  return matchFrom(0, 0)
}
