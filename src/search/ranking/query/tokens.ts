import type { SearchedApi } from '../../types.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import { splitWords, toTerm } from '../text/words.ts'

const TOKEN = /(?<![\p{L}\p{N}])(?:"[^"]*"|“[^”]*”|'[^']*'(?!\p{L}))|[,;()]|[^\s,;()]+/gu

/** Literal values that people leave in a query, each with the words that it suggests. */
const VALUES: [RegExp, string][] = [
  [/^[\w.+-]+@[\w-]+\.[\w.-]+$/, 'email'],
  [/^[a-z]+:\/\//i, 'url'],
  [/^\d{1,3}(?:\.\d{1,3}){3}(?:\/\d+)?$/, 'ip'],
  [/^(?:[\w-]+\.)+(?:com|org|net|io|dev|co|edu|gov)$/i, 'domain'],
  [/^\+\d{7,}$/, 'phone'],
  [/^[$€£¥]\d/, 'amount'],
  [/^\d[\d.]*%$/, 'percent'],
  [/^#\p{L}/u, 'channel'],
  [/^@[\w-]+$/, 'user'],
  [/^:\w+:$/, 'emoji'],
  [/^#?\d[\d.,:/-]*(?:[ap]m|st|nd|rd|th|[kmgt]b|[smhd])?$/i, ''],
]

/** Matches `cus_9s6XKz`, `PROJ-123`, `U024BE7LH` and a UUID, but not `ipv6`, `s3`, `x509`, `oauth2` or `projectsV2`. */
const IDENTIFIER = /^(?![a-z]{1,3}\d{3,4}$)(?=.*\d)(?:[a-z]+[_-](?=[a-z]*\d)\w+|[\w-]*\d{3}[\w-]*|\w*\d[a-z]+\d\w*)$/i

/** Returns the word that a literal value suggests ('' for none), or undefined if `token` is no value. */
function getValueHint(token: string, vocabulary: Vocabulary): string | undefined {
  const hint = VALUES.find(([pattern]) => pattern.test(token))?.[1]
  if (hint !== undefined) return hint
  const prefix = /^([a-z]{3,})[_-]/i.exec(token)?.[1]?.toLowerCase() ?? ''
  // The prefix of `ORDER-1042` says what it is. That of `OPS-42` names nothing in the API, as with an issue's key.
  if (/^[A-Z]{2,10}-\d{1,6}$/.test(token) && !vocabulary.getTerm(toTerm(prefix))?.inNames) return 'issue'
  return IDENTIFIER.test(token) ? prefix : undefined
}

export interface Token {
  text: string
  /** `name` is capitalised; `quote` is quoted or a constant; `value` is what a literal value suggests; `api` only names an API. */
  kind?: 'name' | 'quote' | 'value' | 'api'
  /** The APIs that it names. */
  apis?: SearchedApi[]
}

export function tokenize(query: string, vocabulary: Vocabulary): Token[] {
  // If the query is only a URL, the names in its path are searched for, so it is not treated as a value.
  const pieces = query.replace(/^(\w+\s+)?https?:\/\/[^/\s]*(\/\S+)$/, '$1$2').match(TOKEN) ?? []
  // If every word of a sentence is capitalised, a capital does not mark a proper name.
  const marksNames = pieces.length <= 3 || pieces.some((piece) => /^\p{Ll}/u.test(piece))
  return pieces.flatMap((piece, i): Token[] => {
    if (/^[,;()]$/.test(piece)) return [{ text: piece }]
    const hint = getValueHint(piece.replace(/[.?!]+$/, ''), vocabulary)
    // A word such as `office365` looks like an id, but an API may have it in a path.
    const isKnown = /^[a-z]+\d+$/i.test(piece) && vocabulary.getTerm(piece.toLowerCase())?.inNames
    if (hint !== undefined && !isKnown) return [{ text: hint, kind: 'value' }]
    const isQuote = pieces.length > 1 && /^["“']|^[A-Z]+(?:_[A-Z]+)+$/.test(piece)
    const isName = marksNames && i > 0 && /^\p{Lu}\p{Ll}+\W*s?$/u.test(piece)
    const kind = isQuote ? 'quote' : isName ? 'name' : undefined
    return splitWords(piece.replace(/['’](?:s|t|re|ve|ll|d|m)\b/g, '')).map((text) => ({ text, kind }))
  })
}
