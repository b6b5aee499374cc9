import { isBinary } from '../../../catalog/json-schema.ts'
import type { Catalog, Encoding, Media } from '../../../catalog/model.ts'
import { isRecord } from '../../../common/values.ts'
import { asFile, isContent } from '../../arguments/files.ts'
import {
  allows,
  flattenField,
  flattenItems,
  flattenSchemas,
  getProperty,
  hasFormat,
  type Shape,
} from '../../arguments/shapes.ts'
import type { Values } from './options.ts'
import { joinName } from './styles.ts'

/** One field of a form or multipart body, with the spec's description of it. */
export interface Field {
  name: string
  value: unknown
  schema: Shape
  encoding: Encoding
}

export function toFields(catalog: Catalog, body: Values, media?: Media): Field[] {
  const root = flattenSchemas(catalog, [media?.schema])
  const isDeclared = (name: string): boolean => root.some((schema) => getProperty(schema, name))
  return Object.entries(body).flatMap(([key, value]) => {
    // Without the brackets that the spec declares, a server keeps only the last item of a list.
    const name = !isDeclared(key) && isDeclared(`${key}[]`) ? `${key}[]` : key
    const encoding = (media?.encoding && Object.hasOwn(media.encoding, name) && media.encoding[name]) || {}
    return value === undefined ? [] : { name, value, schema: flattenField(catalog, root, name), encoding }
  })
}

/** Returns the members of an object or list as fields, under names such as `user[avatar]`. */
export function toMembers(catalog: Catalog, { name, value, schema }: Field): Field[] {
  const items = Array.isArray(value) ? flattenItems(catalog, schema) : undefined
  return Object.entries(items || isRecord(value) ? (value as object) : {}).map(([key, item]) => ({
    name: joinName(name, key),
    value: item,
    schema: items ?? flattenField(catalog, schema, key),
    encoding: {},
  }))
}

const withItems = (catalog: Catalog, schema: Shape): Shape => [...schema, ...flattenItems(catalog, schema)]

/** Media, documents, archives and tables. A part of any other type, such as `application/sdp`, is an ordinary field. */
const FILE_TYPE =
  /^(image|audio|video|font|model)\/|^application\/(octet-stream|pdf|msword|vnd\.(ms-|openxml|oasis)|(x-)?(g?zip|tar))|^text\/(csv|tab-separated)/i

/** Whether the spec marks a field as a file or a list of files, by its schema or by the type of its part. */
export function isFileField(catalog: Catalog, { schema, encoding }: Pick<Field, 'schema' | 'encoding'>): boolean {
  const flat = withItems(catalog, schema)
  if (flat.some(isBinary)) return true
  const isOther = flat.some((own) => own.enum || own.format || own.type?.some((type) => !/string|array/.test(type)))
  return !isOther && (encoding.contentType?.split(',').every((type) => FILE_TYPE.test(type.trim())) ?? false)
}

/** Whether the spec wants this value as data: in base64, or as an object that merely looks like a file. */
export function isDescribedAsData(catalog: Catalog, { value, schema }: Field): boolean {
  const flat = withItems(catalog, schema)
  if (hasFormat([...flat, ...flattenField(catalog, flat, 'data')], 'byte')) return true
  const files = [value].flat().flatMap((item) => asFile(item) ?? [])
  if (files.some(({ data }) => isContent(data))) return false
  return !flat.some(isBinary) && (allows(flat, 'object') || files.every(({ filename }) => filename === undefined))
}

/** Whether a field is a file, or holds one at any depth. Bytes that the spec gives another type go in base64. */
export function holdsFile(catalog: Catalog, field: Field): boolean {
  if (asFile(field.value)) {
    const isUntyped = !field.schema.some(({ type }) => type?.length)
    return isFileField(catalog, field) || (isUntyped && !isDescribedAsData(catalog, field))
  }
  if (typeof field.value === 'string') return isFileField(catalog, field)
  return toMembers(catalog, field).some((member) => holdsFile(catalog, member))
}
