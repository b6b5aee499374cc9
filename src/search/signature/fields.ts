import type { Schema } from '../../catalog/model.ts'
import { TYPE_ANNOTATION } from '../../catalog/subtypes.ts'
import { isRecord } from '../../common/values.ts'
import { splitWords } from './prose.ts'
import type { Direction } from './simplify.ts'

export interface Field {
  name: string
  schema: Schema
  /** Its value in the example of its object. */
  example: unknown
  words: string[]
  required: boolean
  /** Its index in the spec's order of fields. */
  index: number
  /** How likely a script is to need the field, from 0 to about 1, regardless of the query. */
  priority: number
}

const set = (words: string): Set<string> => new Set(words.split(' '))
const PRIMARY_NAMES = set(
  'id name title login email number status state key slug username subject sid gid uid uuid text content spec ref sha',
)
const USEFUL_WORDS = set(
  'id name title status state amount total price count currency email address created updated date time type phase ' +
    'description message body content value label tag owner user author assignee customer size path code start end ' +
    'from to quantity summary mail display metadata namespace result data item version enabled active image due ' +
    'recipient paid balance modified closed received sent role priority sha ref secret port host location',
)
const ID_NAMES = set('id name login key slug number ref sha sid gid uid uuid')
const LINKS = set('url uri href link')
const FOLLOWED_LINKS = set('html web download next hosted')
const CLUTTER = set('etag gravatar avatar livemode managed self icon')
/** Fields at or below this priority are shown only if there is room for everything. */
export const CLUTTER_PRIORITY = 0.12

function scoreName(words: string[]): number {
  const last = words.at(-1) ?? ''
  if (words.length === 1 && PRIMARY_NAMES.has(last)) return last === 'name' || last === 'login' ? 1.02 : 1
  if (last === 'address' && words[0] === 'email') return 1
  if (words.length <= 3 && words.every((word) => USEFUL_WORDS.has(word) || word === 'at')) return 0.85
  // Fields with shorter names tend to be more central to their object.
  const priority = [0.4, 0.6, 0.5, 0.4][words.length] ?? 0.33
  if (last === 'name' && words.length <= 3) return priority * 1.45
  return USEFUL_WORDS.has(last) || last === 'at' || words[0] === 'is' ? priority * 1.25 : priority
}

function scoreInRequest(name: string, words: string[], { description = '', $ref }: Schema): number {
  if (/\bread-only\.|\boutput only\b|^\[?read-only\b/i.test(description)) return 0.08
  // If one type serves both requests and responses, the server sets these fields.
  if (/^(?:created|updated|lastModified)(?:_at|At|DateTime)$/.test(name)) return 0.2
  if (name === 'status' && $ref?.endsWith('Status') && /\bobserved\b/.test(description)) return 0.08
  const priority = scoreName(words)
  return /(?:^|\. )Required\b|\bis required when\b/.test(description) ? Math.max(priority, 0.95) : priority
}

function scoreInResponse(name: string, words: string[], { description = '', items, enum: values }: Schema): number {
  if (LINKS.has(words.at(-1) ?? '')) {
    if (FOLLOWED_LINKS.has(words.at(-2) ?? '')) return 0.65
    return name[0] !== '_' && words.length === 1 ? 0.5 : CLUTTER_PRIORITY
  }
  if (name === 'node_id' || words.some((word) => CLUTTER.has(word))) return CLUTTER_PRIORITY
  const priority = scoreName(words)
  if (/\breturned only (?:on|when|if)\b|\bnot returned by default\b/i.test(description)) return priority * 0.5
  if (/\breturned by default\b/i.test(description)) return Math.max(priority, 0.85)
  const isCostly =
    (values && values.length > 5 && priority < 0.8) || (items?.$ref && words.length > 1 && priority < 0.6)
  return isCostly || values?.length === 1 ? priority * 0.8 : priority
}

function scoreField(name: string, words: string[], schema: Schema, direction: Direction): number {
  if (schema.deprecated || /^\W*deprecated\b/i.test(schema.description ?? '') || name === TYPE_ANNOTATION) return 0.08
  return direction === 'request' ? scoreInRequest(name, words, schema) : scoreInResponse(name, words, schema)
}

/** An entry lives only while the catalog keeps its schema decoded, so this cache is bounded too. */
const cache: Record<Direction, WeakMap<Schema, Field[]>> = {
  request: new WeakMap(),
  response: new WeakMap(),
  both: new WeakMap(),
}

/** Returns the fields that apply to `direction`, in the spec's order. */
export function listFields(object: Schema, direction: Direction): Field[] {
  let fields = cache[direction].get(object)
  if (fields) return fields
  const required = new Set(object.required)
  const examples = isRecord(object.example) ? object.example : {}
  fields = Object.entries(object.properties ?? {})
    .filter(([, schema]) => !isOmitted(schema, direction))
    .map(([name, schema], index) => {
      const words = splitWords(name)
      const priority = scoreField(name, words, schema, direction)
      const example = Object.hasOwn(examples, name) ? examples[name] : undefined
      return { name, schema, example, words, index, priority, required: isRequired(name, required) }
    })
  cache[direction].set(object, fields)
  return fields
}

export const isIdField = ({ name }: Field): boolean => ID_NAMES.has(name)

export function isOmitted(schema: Schema, direction: Direction): boolean {
  return Boolean(direction === 'request' ? schema.readOnly : direction === 'response' && schema.writeOnly)
}

export function isRequired(name: string, required: ReadonlySet<string>): boolean {
  return required.has(name) && name !== TYPE_ANNOTATION
}
