import { TYPE_ANNOTATION } from '../../catalog/subtypes.ts'
import { findPayloads } from './envelope.ts'
import { CLUTTER_PRIORITY, type Field, listFields } from './fields.ts'
import type { SimpleType } from './simplify.ts'
import type { MergedSubtypes } from './subtypes.ts'
import { literal } from './syntax.ts'
import type { Position, PrintContext } from './type-node.ts'

/** A field with its priority in one particular signature. */
export interface Candidate {
  field: Field
  required: boolean
  /** The field holds the real content of an envelope, like `data` in `{ data, next_cursor }`. */
  isPayload: boolean
  priority: number
  /** How the field relates to the object's subtypes. */
  remark: string | undefined
}

export const REQUIRED_PRIORITY = 3
const PAYLOAD_PRIORITY = 2
/** Low enough that a standard parameter appears only in full detail, or if the query names it. */
const STANDARD_PRIORITY = 0.05
const TAG_PRIORITY = 1.1
/** OData's tag is optional, and needed only to send a subtype. */
const TYPE_ANNOTATION_PRIORITY = 0.55
/** The fields that all subtypes share come before those that only some have. */
const SUBTYPE_FIELD_SHARE = 0.8
const MAX_LISTED = 3
const MAX_ENVELOPE_DEPTH = 3
const PAGING = /next|more|cursor|total|count|continu|pag(?:e|ing|ination)/i

/** Next to the payload, paging fields matter most. Error fields are rarely read, because a failed call throws. */
function scoreInEnvelope({ name, priority }: Field): number {
  if (PAGING.test(name)) return 0.8
  return /^(?:errors|messages|success|ok)$/.test(name) ? 0.2 : priority * 0.8
}

/** The extra priority of a field whose name or enum values match the query. */
function scoreRelevance({ words, priority, schema }: Field, queryWords: ReadonlySet<string>): number {
  if (!queryWords.size) return 0
  let matches = 0
  for (const word of words) if (queryWords.has(word)) matches++
  if (matches) return 0.7 * (matches / words.length) ** 2 + (priority > CLUTTER_PRIORITY ? 0.1 : 0)
  const values = schema.enum ?? []
  return values.length > 1 && values.some((value) => queryWords.has(String(value).toLowerCase())) ? 0.4 : 0
}

const listFew = (items: string[], separator: string): string =>
  [...items.slice(0, MAX_LISTED), ...(items.length > MAX_LISTED ? ['…'] : [])].join(separator)

/** Says which subtypes have a field. For the tag, it names the types whose fields have to be looked up. */
function describeSubtypes({ tagField, tagsByField, unmerged }: MergedSubtypes, name: string): string | undefined {
  if (name === tagField && unmerged.length > 0) return `adds the fields of ${listFew(unmerged, ', ')}`
  const tags = tagsByField.get(name)
  return tags && `for ${listFew(tags.map(literal), '|')}`
}

/** Returns an object's fields, highest priority first. */
export function rankFields(context: PrintContext, object: SimpleType, position: Position): Candidate[] {
  const { schemas, direction, queryWords, emphasis, full } = context
  const all = listFields(object.schema, direction)
  const subtypes = object.kind === 'object' ? object.subtypes : undefined
  const offersAnnotation = subtypes?.isOnlyBase === true && direction !== 'response'
  const showsAnnotation = position.isMain && (full || offersAnnotation)
  const fields = showsAnnotation ? all : all.filter(({ name }) => name !== TYPE_ANNOTATION)
  const mayWrap = position.isMain && !position.isParams && position.depth <= MAX_ENVELOPE_DEPTH
  const payloads =
    mayWrap && (direction === 'response' || fields.length <= 2) ? findPayloads(schemas, fields) : undefined
  // If a response marks only a few fields as required, those are its most important ones.
  const requiredBoost = fields.filter((field) => field.required).length < fields.length / 4 ? 1.4 : 1.08
  const candidates = fields.map((field) => {
    const required = field.required && !position.partial
    const isPayload = payloads?.has(field) ?? false
    let { priority } = field
    if (payloads?.size && direction === 'response') priority = scoreInEnvelope(field)
    else if (position.isParams && emphasis.get(field.name) === 'standard') priority = STANDARD_PRIORITY
    else if (position.isParams) priority = priority > CLUTTER_PRIORITY ? 0.55 + priority * 0.5 : priority * 2
    else if (position.isMain && (emphasis.get(field.name) ?? 'standard') !== 'standard')
      priority = emphasis.get(field.name) === 'highlighted' ? Math.max(priority, 0.8) : priority * 0.5
    if (field.name === subtypes?.tagField && field.name !== TYPE_ANNOTATION) priority = TAG_PRIORITY
    else if (field.name === subtypes?.tagField && offersAnnotation) priority = TYPE_ANNOTATION_PRIORITY
    else if (subtypes?.tagsByField.has(field.name)) priority *= SUBTYPE_FIELD_SHARE
    const relevance = scoreRelevance(field, queryWords)
    priority += relevance
    if (required) priority = direction === 'request' ? REQUIRED_PRIORITY : priority * requiredBoost
    return {
      field,
      required,
      isPayload,
      remark: subtypes && describeSubtypes(subtypes, field.name),
      priority: isPayload ? Math.max(priority, PAYLOAD_PRIORITY + relevance) : priority,
    }
  })
  return candidates.sort((a, b) => b.priority - a.priority)
}
