import type { Schema } from '../../catalog/model.ts'
import type { Direction } from './outline.ts'
import { wordsOf } from './prose.ts'

export interface Field {
  name: string
  schema: Schema
  words: string[]
  required: boolean
  /** Where the spec lists it. */
  position: number
  /** How much a script is likely to need it, from 0 to about 1, whatever the query. */
  worth: number
}

const set = (words: string): Set<string> => new Set(words.split(' '))
const NAMING = set('id name title login email number status state key slug username subject sid gid uid uuid text')
const TELLING = set(
  'id name title status state amount total price count currency email address created updated date time type phase ' +
    'description message body content value label tag owner user author assignee customer size path code start end ' +
    'from to quantity summary mail display spec metadata namespace reason result data item version enabled active',
)
const LINKS = set('url uri href link')
const CLUTTER = set('etag node gravatar avatar odata livemode managed self')
const NEVER_REQUIRED = '@odata.type'
const SET_BY_SERVER = /\bread-only\.|\boutput only\b|^\[?read-only\b/i

function worthOf(name: string, words: string[], schema: Schema, direction: Direction): number {
  const description = schema.description ?? ''
  if (schema.deprecated || /^\W*deprecated\b/i.test(description) || name === NEVER_REQUIRED) return 0.08
  const last = words.at(-1) ?? ''
  // The shorter a name, the nearer it is to the heart of its object.
  let worth = [0.4, 0.62, 0.5, 0.4][words.length] ?? 0.33
  if (words.length === 1 && NAMING.has(last)) worth = 1
  else if (words.length <= 3 && words.every((word) => TELLING.has(word) || word === 'at')) worth = 0.85
  else if (TELLING.has(last) || last === 'at') worth *= 1.25
  if (direction === 'request') {
    if (SET_BY_SERVER.test(description)) return 0.08
    return /(?:^|\. )Required\b|\bis required when\b/.test(description) ? Math.max(worth, 0.95) : worth
  }
  if (LINKS.has(last)) return words.length === 1 || /^(?:html|web|download|next)$/.test(words.at(-2) ?? '') ? 0.5 : 0.14
  if (words.some((word) => CLUTTER.has(word))) return 0.16
  if (/\breturned by default\b/i.test(description) && !/\bnot returned by/i.test(description))
    return Math.max(worth, 0.8)
  if (/\breturned only (?:on|when|if)\b|\bnot returned by default\b/i.test(description)) return worth * 0.5
  return schema.items?.$ref && words.length > 1 ? worth * 0.8 : worth
}

/** The fields that travel in `direction`, in the spec's order. */
export function fieldsOf(object: Schema, direction: Direction): Field[] {
  const required = new Set(object.required)
  return Object.entries(object.properties ?? {})
    .filter(([, schema]) => !isLeftOut(schema, direction))
    .map(([name, schema], position) => {
      const words = wordsOf(name)
      const worth = worthOf(name, words, schema, direction)
      return { name, schema, words, position, worth, required: isRequired(name, required) }
    })
}

export function isLeftOut(schema: Schema, direction: Direction): boolean {
  return Boolean(direction === 'request' ? schema.readOnly : schema.writeOnly)
}

export function isRequired(name: string, required: ReadonlySet<string>): boolean {
  return required.has(name) && name !== NEVER_REQUIRED
}

/** A field's worth to someone who asked with `asked`. */
export function worthFor({ words, worth, schema }: Field, asked: ReadonlySet<string>): number {
  if (!asked.size) return worth
  const matches = words.filter((word) => asked.has(word)).length
  if (matches) return worth + (0.75 * matches) / words.length ** (worth < 0.2 ? 2 : 1)
  return schema.enum?.some((value) => asked.has(String(value).toLowerCase())) ? worth + 0.4 : worth
}
