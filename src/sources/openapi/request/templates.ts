import { readPlaceholder } from '../../../catalog/placeholders.ts'
import { splitAt } from '../../../net/url.ts'

export const PLACEHOLDER = /\{([^{}]+)\}/g

export const nameIn = (placeholder = ''): string => readPlaceholder(placeholder).name

const NAMESPACE = 'microsoft.graph.'

/** A path key of a spec may carry a query or a fragment, which tells apart operations on one path. */
export function partsOf(key: string): { path: string; query: string; fragment: string } {
  if (/^\/[^?#&]*$/.test(key)) return { path: key, query: '', fragment: '' }
  const [address, fragment] = splitAt(key, '#')
  const [path, query] = splitAt(address.replace(/\{[?&][^}]*\}/g, ''), '?')
  return { path: path.startsWith('/') ? path : `/${path}`, query, fragment }
}

/** The segments of a path, without the empty one after a trailing slash. */
export function segmentsIn(path: string): string[] {
  // A placeholder such as `{name=shelves/*}` is one segment.
  const plain = /[=:]/.test(path)
    ? path.replace(/\{[^{}]*\}/g, (own) => (/^\{[^=:/]+[=:].*\//.test(own) ? `{${nameIn(own.slice(1, -1))}}` : own))
    : path
  const segments = plain.slice(1).split('/')
  if (segments.at(-1) === '') segments.pop()
  return segments
}

/** An OData action or function is the same with or without its namespace and empty parentheses. */
export function shortName(segment: string): string {
  const name =
    segment.slice(0, NAMESPACE.length).toLowerCase() === NAMESPACE ? segment.slice(NAMESPACE.length) : segment
  return name.endsWith('()') ? name.slice(0, -2) : name
}

/** Not `toLowerCase`, which changes the length of some text. */
const foldCase = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())

/** The values of the placeholders in one segment of a template, if `segment` fits it. Takes linear time. */
export function fitSegment(template: string, segment: string): [name: string, value: string][] | undefined {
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
    values.push([nameIn(rest[i]), text.slice(at, end)])
    at = end + literal.length
  }
  return at === text.length ? values : undefined
}

/** The values of all a template's placeholders, if `segments` fit it. One that `spans` may take several segments. */
export function fitPath(
  template: readonly string[],
  segments: readonly string[],
  spans: (name: string) => boolean,
): [name: string, value: string][] | undefined {
  const failed = new Set<number>()
  function from(part: number, at: number): [string, string][] | undefined {
    const wanted = template[part]
    if (wanted === undefined) return at === segments.length ? [] : undefined
    const state = at * template.length + part
    if (failed.has(state)) return undefined
    const spanning =
      segments.length > template.length && [...wanted.matchAll(PLACEHOLDER)].some(([, name]) => spans(nameIn(name)))
    const last = Math.min(segments.length - (template.length - part - 1), spanning ? Infinity : at + 1)
    for (let end = at + 1; end <= last; end++) {
      const rest = from(part + 1, end)
      const values = rest && fitSegment(wanted, segments.slice(at, end).join('/'))
      if (rest && values) return [...values, ...rest]
    }
    failed.add(state)
    return undefined
  }
  return from(0, 0)
}
