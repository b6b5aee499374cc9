import type { Catalog, Schema } from '../../catalog/model.ts'
import { clip, isRecord } from '../../common/values.ts'
import { invalid } from './errors.ts'
import { allows, flattenField, flattenItems, flattenSchemas, isOnlyText, type Shape } from './shapes.ts'

const ID = /^((u|uu|gu|s)?ids?|identifiers?|snowflakes?|pk)$/
const TIME =
  /(time|timestamp)s?$|^(ts|t|at|date|when|epoch|unix|ns|nsec|nanos?|nanoseconds?|duration|timeout|ttl|deadline|created|updated|modified|expires|expiry|expiration)$/
/** The ends of a range, which may be of times or of ids. */
const BOUND = /^(start|begin|end|stop|since|until|from|to|before|after)$/
const QUANTITY = /^(amount|balance|total|sum|count|size|bytes|price|score|weight|mass|distance|rate|supply)$/
/** Words that leave the meaning to the rest of the name, as in `id__in` or `{ id: { _eq } }`. */
const OPERATOR = /^(eq|equals?|ne|neq|not|is|n?in|[gl]te?|[gl]e|min|max|between|any|all|values?|list|\d+)$/

/** A time in milliseconds has 13 digits. A number with no more than that before its zeros was not rounded. */
const MOST_ROUND_DIGITS = 13

type Key = string | number

/** A value of a call, with the spec's description of it. */
export interface Subject {
  /** How errors name it, such as `query.id`. */
  label: string
  name: string
  value: unknown
  schema: Schema | undefined
  description?: string
  /** A value in a path is an id, unless it is a time. */
  isInPath?: boolean
}

const toWords = (name: string): string[] =>
  (name.replace(/IDs/g, 'Ids').match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? [])
    .map((word) => word.toLowerCase())
    .filter((word) => !OPERATOR.test(word))

const isRound = (value: number): boolean =>
  Math.abs(value)
    .toExponential()
    .replace(/\.|e.*/g, '').length <= MOST_ROUND_DIGITS

/** Whether this is a time between 2014 and 2040, if it is read as nanoseconds. */
const isRecentInNanoseconds = (value: number): boolean => value > 1.4e18 && value < 2.2e18

/** Whether every digit of an integer past 2^53 matters. The name decides first, then the schema, then the number. */
function needsEveryDigit(value: number, words: string[], flat: Shape, notes: string, isInPath: boolean): boolean {
  const noun = words.findLast((word) => !BOUND.test(word)) ?? ''
  if (TIME.test(noun)) return false
  if (words.some((word) => ID.test(word)) || flat.some(({ format }) => format === 'snowflake')) return true
  if (/nanos/i.test(notes)) return false
  if (isInPath) return true
  if (isRound(value)) return false
  const fits64Bits = Math.abs(value) <= 2 ** 64
  if (fits64Bits && /\b(ids?|identifier|snowflake)\b/i.test(notes)) return true
  if (/\b(time|timestamp|epoch|duration)\b/i.test(notes)) return false
  if (BOUND.test(words.at(-1) ?? '') && isRecentInNanoseconds(value)) return false
  if (allows(flat, 'number')) return flat.some(({ format = '' }) => /int64/.test(format))
  return allows(flat, 'integer') || isOnlyText(flat) || (fits64Bits && !QUANTITY.test(noun))
}

function checkNumber(catalog: Catalog, subject: Subject, keys: readonly Key[], value: number): void {
  const describe = (flat: Shape): string =>
    flat.flatMap(({ title, description, format }) => [title, description, format]).join(' ')
  let flat = flattenSchemas(catalog, [subject.schema])
  let words = toWords(subject.name)
  let notes = `${subject.description ?? ''} ${describe(flat)}`
  for (const key of keys) {
    flat = typeof key === 'number' ? flattenItems(catalog, flat) : flattenField(catalog, flat, key)
    const own = toWords(String(key))
    if (own.every((word) => BOUND.test(word))) [words, notes] = [[...words, ...own], `${notes} ${describe(flat)}`]
    else [words, notes] = [own, describe(flat)]
  }
  if (!needsEveryDigit(value, words, flat, notes, subject.isInPath === true)) return
  const path = keys.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)).join('')
  throw invalid(
    `${clip(subject.label + path, 200)} is past 2^53, where a number loses digits.`,
    'Write it as a string or a BigInt, and do not pass it through Number(). If it is no id, pass validate: false.',
  )
}

/** Refuses an id that is too large for a number, at any depth, because the rounded id would name something else. */
export function refuseLostDigits(catalog: Catalog, subject: Subject): void {
  const keys: Key[] = []
  function visit(value: unknown): void {
    if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      checkNumber(catalog, subject, keys, value)
    const entries = Array.isArray(value) ? value.entries() : isRecord(value) ? Object.entries(value) : []
    for (const [key, item] of entries) {
      keys.push(key)
      visit(item)
      keys.pop()
    }
  }
  visit(subject.value)
}
