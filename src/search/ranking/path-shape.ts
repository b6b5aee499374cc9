import { listPlaceholders, readPlaceholder } from '../../catalog/placeholders.ts'
import { isGenericVerb } from './verbs.ts'
import { hashOf, isPlural, splitWords, termOf, termsOf } from './words.ts'

const PLACEHOLDER = /\{([^{}]*)\}/g
const VERSION = /^(?:v\d[\w.]*|\d[\d.-]*|apis?|rest)$/i
const FORMAT = /\.(?:json|xml|\{format\})$/i

/** One segment of a path template, as ranking reads it. */
export interface Segment {
  /** The terms of each name in it: `chat.postMessage` has two names, and a version or a placeholder has none. */
  names: string[][]
  placeholders: string[]
  /** The same for two segments that differ only in what they call their placeholders. */
  key: string
  isPlural: boolean
  /** Its hash, where it is part of the URL and has no placeholder. */
  anchor: number | undefined
}

export const withoutQuery = (path: string): string => path.replace(/[?#].*/s, '')

export const splitPath = (path: string): string[] => withoutQuery(path).split('/').filter(Boolean)

export const placeholdersOf = (path: string): string[] =>
  listPlaceholders(path).map((written) => readPlaceholder(written).name)

export const anchorOf = (segment: string): number => hashOf(segment.toLowerCase())

/** A name such as `all` or `{id}/on` is a stop word, but it still tells one path from another. */
function nameTerms(name: string): string[] {
  const terms = termsOf(name).filter((term) => !/^v\d+$/.test(term))
  return terms.length > 0 ? terms : splitWords(name).map(termOf)
}

export function readSegment(segment: string): Segment {
  const text = segment.replace(FORMAT, '')
  const literal = VERSION.test(text) || text.startsWith('$') ? '' : text.replace(/\(.*\)/, '').replace(PLACEHOLDER, '.')
  return {
    names: literal
      .split(/[.:]/)
      .map(nameTerms)
      .filter((terms) => terms.length > 0),
    placeholders: placeholdersOf(segment),
    key: text.replace(PLACEHOLDER, '{}').toLowerCase(),
    isPlural: !text.endsWith('}') && isPlural(splitWords(literal).at(-1) ?? ''),
    anchor: segment.includes('{') ? undefined : anchorOf(segment),
  }
}

/** The segments of a path. Specs that serve many operations at one URL name each in a fragment or query, which counts too. */
export function segmentsOf(path: string, read: (segment: string) => Segment): Segment[] {
  const segments = splitPath(path).map(read)
  const selector = /[?#]/.test(path) ? path.split(/[?#=]/).at(-1) : undefined
  return selector ? [...segments, { ...read(selector), placeholders: [], anchor: undefined }] : segments
}

/** The position among `names` of what the path is about: the last name that is more than a verb like `list`. */
export const resourceAmong = (names: string[][]): number =>
  names.findLastIndex(
    (terms, at) => !terms.every((term) => isGenericVerb(term) || term === 'json' || (term === 'search' && at > 0)),
  )
