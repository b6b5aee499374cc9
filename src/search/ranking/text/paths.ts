import { listPlaceholders, readPlaceholder } from '../../../catalog/placeholders.ts'
import { isGenericVerb } from './verbs.ts'
import { extractTerms, hashText, isPlural, splitWords, toTerm } from './words.ts'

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
  literalHash: number | undefined
}

export const stripQuery = (path: string): string => path.replace(/[?#].*/s, '')

export const splitPath = (path: string): string[] => stripQuery(path).split('/').filter(Boolean)

export const listPlaceholderNames = (path: string): string[] =>
  listPlaceholders(path).map((written) => readPlaceholder(written).name)

export const hashSegment = (segment: string): number => hashText(segment.toLowerCase())

/** Keeps a name that is only a stop word, such as `all`, because it still tells one path from another. */
function extractNameTerms(name: string): string[] {
  const terms = extractTerms(name).filter((term) => !/^v\d+$/.test(term))
  return terms.length > 0 ? terms : splitWords(name).map(toTerm)
}

export function parseSegment(segment: string): Segment {
  const text = segment.replace(FORMAT, '')
  const literal = VERSION.test(text) || text.startsWith('$') ? '' : text.replace(/\(.*\)/, '').replace(PLACEHOLDER, '.')
  return {
    names: literal
      .split(/[.:]/)
      .map(extractNameTerms)
      .filter((terms) => terms.length > 0),
    placeholders: listPlaceholderNames(segment),
    key: text.replace(PLACEHOLDER, '{}').toLowerCase(),
    isPlural: !text.endsWith('}') && isPlural(splitWords(literal).at(-1) ?? ''),
    literalHash: segment.includes('{') ? undefined : hashSegment(segment),
  }
}

/** Some specs tell operations at one URL apart by a fragment or a query. That is read as one more segment. */
export function parsePath(path: string, read: (segment: string) => Segment): Segment[] {
  const segments = splitPath(path).map(read)
  const selector = /[?#]/.test(path) ? path.split(/[?#=]/).at(-1) : undefined
  return selector ? [...segments, { ...read(selector), placeholders: [], literalHash: undefined }] : segments
}

/** Returns the position of what the path is about: the last name that is more than a verb like `list`. */
export const findResourceIndex = (names: string[][]): number =>
  names.findLastIndex(
    (terms, at) => !terms.every((term) => isGenericVerb(term) || term === 'json' || (term === 'search' && at > 0)),
  )
