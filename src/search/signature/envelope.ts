import { isItemsNameWhenAlone, isMetadataName } from '../../catalog/envelope.ts'
import type { Field } from './fields.ts'
import { type Outline, outlineOf, type Schemas } from './outline.ts'

const MOST_FIELDS = 16
const IDENTITY = /^(?:id|sid|gid|uuid|name|title|text)$/
const PAGING_OBJECT = /^_?(?:pagination|paging|next_?page|\w+_(?:info|metadata))$/i

const holdsObjects = (outline: Outline): boolean =>
  outline.kind === 'object' || (outline.kind === 'union' && outline.members.every(holdsObjects))

/** Where an object only wraps what was asked for, the fields that hold it: its lists, or else its objects. */
export function payloadOf(schemas: Schemas, fields: Field[]): Set<Field> {
  if (fields.length > MOST_FIELDS || fields.some(({ name }) => IDENTITY.test(name))) return new Set()
  const reportsErrors = fields.some(({ name }) => name === 'errors')
  const isList = (field: Field): boolean => {
    const outline = outlineOf(schemas, field.schema)
    const forms = outline.kind === 'union' ? outline.members : [outline]
    return forms.some((form) => form.kind === 'array' && holdsObjects(outlineOf(schemas, form.item)))
  }
  const lists = fields.filter(isList).filter(({ name }) => !(reportsErrors && name === 'messages'))
  const items = lists.filter(({ name }) => !isMetadataName(name) || (lists.length === 1 && isItemsNameWhenAlone(name)))
  const isWrappedObject = ({ name, schema }: Field): boolean =>
    !isMetadataName(name) && !PAGING_OBJECT.test(name) && holdsObjects(outlineOf(schemas, schema))
  return new Set(items.length > 0 ? items : fields.filter(isWrappedObject))
}
