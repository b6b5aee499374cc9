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
const NAMING = set(
  'id name title login email number status state key slug username subject sid gid uid uuid text content spec ref sha',
)
const TELLING = set(
  'id name title status state amount total price count currency email address created updated date time type phase ' +
    'description message body content value label tag owner user author assignee customer size path code start end ' +
    'from to quantity summary mail display metadata namespace result data item version enabled active image due ' +
    'recipient paid balance modified closed received sent role priority sha ref secret port host location',
)
const IDENTIFYING = set('id name login key slug number ref sha sid gid uid uuid')
const LINKS = set('url uri href link')
const FOLLOWED_LINKS = set('html web download next hosted')
const CLUTTER = set('etag gravatar avatar livemode managed self icon')
/** Specs built on OData require it of every object, and their servers of almost none. */
export const TYPE_ANNOTATION = '@odata.type'
/** Fields worth no more than this are shown only where there is room for everything. */
export const CLUTTER_WORTH = 0.12

function worthByName(words: string[]): number {
  const last = words.at(-1) ?? ''
  if (words.length === 1 && NAMING.has(last)) return last === 'name' || last === 'login' ? 1.02 : 1
  if (last === 'address' && words[0] === 'email') return 1
  if (words.length <= 3 && words.every((word) => TELLING.has(word) || word === 'at')) return 0.85
  // The shorter a name, the nearer it is to the heart of its object.
  const worth = [0.4, 0.6, 0.5, 0.4][words.length] ?? 0.33
  if (last === 'name' && words.length <= 3) return worth * 1.45
  return TELLING.has(last) || last === 'at' || words[0] === 'is' ? worth * 1.25 : worth
}

function worthInRequest(name: string, words: string[], { description = '', $ref }: Schema): number {
  if (/\bread-only\.|\boutput only\b|^\[?read-only\b/i.test(description)) return 0.08
  // Where one type is both sent and received, these are the server's to set.
  if (/^(?:created|updated|lastModified)(?:_at|At|DateTime)$/.test(name)) return 0.2
  if (name === 'status' && $ref?.endsWith('Status') && /\bobserved\b/.test(description)) return 0.08
  const worth = worthByName(words)
  return /(?:^|\. )Required\b|\bis required when\b/.test(description) ? Math.max(worth, 0.95) : worth
}

function worthInResponse(name: string, words: string[], { description = '', items, enum: values }: Schema): number {
  if (LINKS.has(words.at(-1) ?? '')) {
    if (FOLLOWED_LINKS.has(words.at(-2) ?? '')) return 0.65
    return name[0] !== '_' && words.length === 1 ? 0.5 : CLUTTER_WORTH
  }
  if (name === 'node_id' || words.some((word) => CLUTTER.has(word))) return CLUTTER_WORTH
  const worth = worthByName(words)
  if (/\breturned only (?:on|when|if)\b|\bnot returned by default\b/i.test(description)) return worth * 0.5
  if (/\breturned by default\b/i.test(description)) return Math.max(worth, 0.85)
  const isCostly = (values && values.length > 5 && worth < 0.8) || (items?.$ref && words.length > 1 && worth < 0.6)
  return isCostly || values?.length === 1 ? worth * 0.8 : worth
}

function worthOf(name: string, words: string[], schema: Schema, direction: Direction): number {
  if (schema.deprecated || /^\W*deprecated\b/i.test(schema.description ?? '') || name === TYPE_ANNOTATION) return 0.08
  return direction === 'request' ? worthInRequest(name, words, schema) : worthInResponse(name, words, schema)
}

/** Entries last as long as the catalog keeps the schema decoded, which it does within a bound. */
const known: Record<Direction, WeakMap<Schema, Field[]>> = {
  request: new WeakMap(),
  response: new WeakMap(),
  both: new WeakMap(),
}

/** The fields that travel in `direction`, in the spec's order. */
export function fieldsOf(object: Schema, direction: Direction): Field[] {
  let fields = known[direction].get(object)
  if (fields) return fields
  const required = new Set(object.required)
  fields = Object.entries(object.properties ?? {})
    .filter(([, schema]) => !isLeftOut(schema, direction))
    .map(([name, schema], position) => {
      const words = wordsOf(name)
      const worth = worthOf(name, words, schema, direction)
      return { name, schema, words, position, worth, required: isRequired(name, required) }
    })
  known[direction].set(object, fields)
  return fields
}

export const identifies = ({ name }: Field): boolean => IDENTIFYING.has(name)

export function isLeftOut(schema: Schema, direction: Direction): boolean {
  return Boolean(direction === 'request' ? schema.readOnly : direction === 'response' && schema.writeOnly)
}

export function isRequired(name: string, required: ReadonlySet<string>): boolean {
  return required.has(name) && name !== TYPE_ANNOTATION
}
