import type { Field } from './fields.ts'
import { type Outline, outlineOf, type Schemas } from './outline.ts'

const MOST_FIELDS = 16
const IDENTITY = /^(?:id|sid|gid|uuid|name|title|text)$/
const ABOUT_THE_RESPONSE = /^_?(?:errors?|warnings?|links?|meta|pagination|paging|next_?page|\w+_(?:info|metadata))$/i

const holdsObjects = (outline: Outline): boolean =>
  outline.kind === 'object' || (outline.kind === 'union' && outline.members.every(holdsObjects))

/** Where an object only wraps what was asked for, the fields that hold it: its lists, or else its objects. */
export function payloadOf(schemas: Schemas, fields: Field[]): Set<Field> {
  if (fields.length > MOST_FIELDS || fields.some(({ name }) => IDENTITY.test(name))) return new Set()
  const reportsErrors = fields.some(({ name }) => name === 'errors')
  const lists = new Set<Field>()
  const objects = new Set<Field>()
  for (const field of fields) {
    if (ABOUT_THE_RESPONSE.test(field.name) || (reportsErrors && field.name === 'messages')) continue
    const outline = outlineOf(schemas, field.schema)
    const forms = outline.kind === 'union' ? outline.members : [outline]
    if (forms.some((form) => form.kind === 'array' && holdsObjects(outlineOf(schemas, form.item)))) lists.add(field)
    else if (holdsObjects(outline)) objects.add(field)
  }
  return lists.size ? lists : objects
}
