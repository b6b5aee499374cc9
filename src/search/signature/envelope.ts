import { isItemsNameWhenAlone, isMetadataName } from '../../catalog/envelope.ts'
import type { Field } from './fields.ts'
import { type Schemas, type SimpleType, simplify } from './simplify.ts'

const MAX_FIELDS = 16
const IDENTITY = /^(?:id|sid|gid|uuid|name|title|text)$/
const PAGING_OBJECT = /^_?(?:pagination|paging|next_?page|\w+_(?:info|metadata))$/i

const holdsObjects = (type: SimpleType): boolean =>
  type.kind === 'object' || (type.kind === 'union' && type.members.every(holdsObjects))

/** If the object is an envelope, returns the fields that hold its content: its lists, or else its objects. */
export function findPayloads(schemas: Schemas, fields: Field[]): Set<Field> {
  if (fields.length > MAX_FIELDS || fields.some(({ name }) => IDENTITY.test(name))) return new Set()
  const reportsErrors = fields.some(({ name }) => name === 'errors')
  const isList = (field: Field): boolean => {
    const type = simplify(schemas, field.schema)
    const forms = type.kind === 'union' ? type.members : [type]
    return forms.some((form) => form.kind === 'array' && holdsObjects(simplify(schemas, form.item)))
  }
  const lists = fields.filter(isList).filter(({ name }) => !(reportsErrors && name === 'messages'))
  const items = lists.filter(({ name }) => !isMetadataName(name) || (lists.length === 1 && isItemsNameWhenAlone(name)))
  const isWrappedObject = ({ name, schema }: Field): boolean =>
    !isMetadataName(name) && !PAGING_OBJECT.test(name) && holdsObjects(simplify(schemas, schema))
  return new Set(items.length > 0 ? items : fields.filter(isWrappedObject))
}
