import { payloadOf } from './envelope.ts'
import { CLUTTER_WORTH, type Field, fieldsOf, TYPE_ANNOTATION } from './fields.ts'
import type { Outline } from './outline.ts'
import type { Place, Sketch } from './sketch.ts'

/** A field, as it competes for room in one signature. */
export interface Candidate {
  field: Field
  required: boolean
  /** It holds what its object only wraps. */
  payload: boolean
  worth: number
}

export const REQUIRED_WORTH = 3
const PAYLOAD_WORTH = 2
/** Shown only in full, or where the query names it. */
const STANDARD_WORTH = 0.05
const DEEPEST_ENVELOPE = 3
const PAGING = /next|more|cursor|total|count|continu|pag(?:e|ing|ination)/i

/** Beside the payload, what matters is whether there is more. A failed call throws, so its fields are not read. */
function worthInEnvelope({ name, worth }: Field): number {
  if (PAGING.test(name)) return 0.8
  return /^(?:errors|messages|success|ok)$/.test(name) ? 0.2 : worth * 0.8
}

/** What a field gains by having to do with the query. */
function relevanceOf({ words, worth, schema }: Field, asked: ReadonlySet<string>): number {
  if (!asked.size) return 0
  let matches = 0
  for (const word of words) if (asked.has(word)) matches++
  if (matches) return 0.7 * (matches / words.length) ** 2 + (worth > CLUTTER_WORTH ? 0.1 : 0)
  const values = schema.enum ?? []
  return values.length > 1 && values.some((value) => asked.has(String(value).toLowerCase())) ? 0.4 : 0
}

/** An object's fields, the most useful first. */
export function candidatesOf(sketch: Sketch, object: Outline, place: Place): Candidate[] {
  const { schemas, direction, asked, emphasis, full } = sketch
  const all = fieldsOf(object.schema, direction)
  const fields = full && place.subject ? all : all.filter(({ name }) => name !== TYPE_ANNOTATION)
  const mayWrap = place.subject && !place.parameters && place.depth <= DEEPEST_ENVELOPE
  const payloads = mayWrap && (direction === 'response' || fields.length <= 2) ? payloadOf(schemas, fields) : undefined
  // Where a response promises only a few of its fields, those are its core.
  const promised = fields.filter((field) => field.required).length < fields.length / 4 ? 1.4 : 1.08
  const candidates = fields.map((field) => {
    const required = field.required && !place.partial
    const payload = payloads?.has(field) ?? false
    let { worth } = field
    if (payloads?.size && direction === 'response') worth = worthInEnvelope(field)
    else if (place.parameters && emphasis.get(field.name) === 'standard') worth = STANDARD_WORTH
    else if (place.parameters) worth = worth > CLUTTER_WORTH ? 0.55 + worth * 0.5 : worth * 2
    else if (place.subject && (emphasis.get(field.name) ?? 'standard') !== 'standard')
      worth = emphasis.get(field.name) === 'stressed' ? Math.max(worth, 0.8) : worth * 0.5
    const relevance = relevanceOf(field, asked)
    worth += relevance
    if (required) worth = direction === 'request' ? REQUIRED_WORTH : worth * promised
    return { field, required, payload, worth: payload ? Math.max(worth, PAYLOAD_WORTH + relevance) : worth }
  })
  return candidates.sort((a, b) => b.worth - a.worth)
}
