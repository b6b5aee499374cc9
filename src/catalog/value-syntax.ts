/**
 * Picks the examples and patterns that show how a value must be written. Most do not ("Alice", `^.+$`), and leaving
 * those out keeps both catalogs and signatures small.
 */
import { isRecord } from '../common/values.ts'
import { asList, asNode, type Node } from './coerce.ts'
import type { Schema } from './model.ts'

const MAX_EXAMPLE_LENGTH = 160
const MAX_PATTERN_LENGTH = 100
/** These formats say all that an example or a pattern could. */
const KNOWN_FORMAT = /^(?:date|date-time|ur[il].*|email|uuid|ipv[46]|hostname|binary|byte|password)$/
/** URLs, email addresses, UUIDs, markup, keys, Postman's variables, and text that would get percent-encoded twice. */
const MERE_SAMPLE =
  /^(?:https?:\/\/|[\w.+-]+@[\w-]+\.[\w.]+$|[\da-f]{8}-[\da-f]{4}-|<[a-z!?]|-----|\{\{\w[\w-]*\}\}$|[\w+/]{20,}=+$)|\n|%[2-7][\da-f]/i
const SIGNS_OF_SYNTAX = [
  // Separators and operators: `status:open`, `a,b`, `age>=5`, `in(1)`, `1..5`
  /\S[:,;/]\S|[=|<>[\]{}*~^]|\w\(|\w\.\.\w/,
  // A sign in front: `-created`, `+15550100`, `#ff0000`, `$.name`
  /^[-+#@$/][\w.]/,
  // Operators that are words: `name eq 'x'`, `created desc`
  /\w (?:(?:eq|ne|gt|ge|lt|le|AND|OR) \S|(?:asc|desc|ASC|DESC)$)/,
  // Dates, periods and sizes: `2024-05`, `31.12.2024`, `20240531`, `30d`, `1h30m`, `PT5M`
  /^(?:\d{4}-[WQ]?\d|\d\d[.-]\d\d[.-]\d{4}|20\d\d[01]\d[0-3]\d(?:$|T)|(?:\d{1,4}[a-zA-Z]{1,3}){1,2}$|PT?\d+[A-Z])/,
  // Codes with a prefix: `INV-2024-001`
  /^[A-Z]{2,}-\d/,
]

export const showsSyntax = (text: string): boolean =>
  text.length <= MAX_EXAMPLE_LENGTH && !MERE_SAMPLE.test(text) && SIGNS_OF_SYNTAX.some((sign) => sign.test(text))

/** Whether the schema's other keywords leave open how a value is written. */
export const leavesSyntaxOpen = (schema: Schema): boolean =>
  !schema.enum &&
  !KNOWN_FORMAT.test(schema.format ?? '') &&
  (schema.type?.some((type) => type === 'string' || type === 'array' || type === 'object') ?? true)

/** Whether a pattern demands literal text or an exact length, rather than only limiting the characters. */
export function isTellingPattern(pattern: string): boolean {
  if (pattern.length > MAX_PATTERN_LENGTH || /[\p{Cc}\u2028\u2029]/u.test(pattern)) return false
  const literals = pattern.replace(
    /\(\?<?[!=][^)]*\)|\[(?:\\.|[^\]\\])*\]|\\[pP]\{\w+\}|\\[a-zA-Z]|\\?[^\\][?*]|\{[\d,]+\}|\(\?[:a-z]+|[\^$.*+?()|]/g,
    '',
  )
  return literals !== '' || /\{\d+\}/.test(pattern)
}

/** Returns the part of an example that is worth keeping. A large object keeps only its fields that show syntax. */
function trimExample(example: unknown): unknown {
  if (typeof example === 'string') {
    const text = /^\s*[{[]/.test(example) ? example.replace(/\s*\n\s*/g, '') : example
    return showsSyntax(text) ? text : undefined
  }
  if (Array.isArray(example)) {
    const item = trimExample(example[0])
    return item === undefined ? undefined : [item]
  }
  if (!isRecord(example)) return undefined
  const all = Object.entries(example)
  const isSmall = JSON.stringify(example).length <= MAX_EXAMPLE_LENGTH
  const kept = isSmall ? all : all.filter(([, value]) => typeof value === 'string' && showsSyntax(value))
  return kept.length > 0 ? Object.fromEntries(kept) : undefined
}

/** Finds the first telling example of a schema, parameter or media type. `follow` resolves a reference to an example. */
export function findExample(source: Node, follow: (example: unknown) => Node | undefined = asNode): unknown {
  const several = source.examples ?? source['x-examples']
  const listed = isRecord(several)
    ? Object.values(several).map((named) =>
        isRecord(named) ? (follow(named)?.value ?? follow(named)?.dataValue) : named,
      )
    : asList(several)
  for (const example of [source.example, source['x-example'], ...listed]) {
    const kept = trimExample(example)
    if (kept !== undefined) return kept
  }
  return undefined
}
