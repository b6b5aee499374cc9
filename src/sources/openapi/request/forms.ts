import { createHash } from 'node:crypto'
import type { Catalog, Encoding, Media } from '../../../catalog/model.ts'
import { isRecord } from '../../../common/values.ts'
import { invalid } from './api.ts'
import { listed } from './checks.ts'
import { type FileValue, fileOf } from './files.ts'
import { writeJson } from './json.ts'
import { withinBounds } from './options.ts'
import { allows, fieldShape, hasFormat, isOnlyText, itemShape, type Shape, shapeOf } from './shapes.ts'
import { bracketed, isAbsent, isNested, queryPairs, textOf } from './styles.ts'

interface Field {
  name: string
  value: unknown
  shape: Shape
  encoding: Encoding
}

function fieldsOf(catalog: Catalog, body: Record<string, unknown>, media: Media | undefined): Field[] {
  const whole = shapeOf(catalog, [media?.schema])
  return Object.entries(withinBounds('body', body)).flatMap(([name, value]) => {
    const encoding = (media?.encoding && Object.hasOwn(media.encoding, name) && media.encoding[name]) || {}
    return value === undefined ? [] : { name, value, shape: fieldShape(catalog, whole, name), encoding }
  })
}

/** `application/x-www-form-urlencoded`. What is nested goes in brackets unless the spec says otherwise. */
export function writeForm(catalog: Catalog, body: Record<string, unknown>, media: Media | undefined): string {
  const pairs = fieldsOf(catalog, body, media).flatMap(({ name, value, shape, encoding }) => {
    const isStructured = isRecord(value) || (Array.isArray(value) && value.some(isNested))
    const asText = !encoding.style && isOnlyText(shape)
    const style = encoding.style ?? (isStructured ? 'deepObject' : 'form')
    const explode = encoding.explode ?? (style === 'form' && !asText)
    const declaredType = isNested(value) && !encoding.style ? encoding.contentType : undefined
    return queryPairs(
      { name, style, explode, contentType: asText && isStructured ? 'application/json' : declaredType },
      value,
    )
  })
  return pairs.join('&')
}

export const isFileShape = (catalog: Catalog, shape: Shape): boolean =>
  hasFormat(shape, 'binary') || hasFormat(itemShape(catalog, shape), 'binary')

type Part = FileValue & { name: string }

/** What stands in a field that the spec marks as a file. Sent as JSON, a misspelt file would be uploaded as it is. */
function fileInPlace({ name, value, shape, encoding }: Field): FileValue | undefined {
  if (typeof value === 'string') return { data: value }
  if (!isRecord(value) || allows(shape, 'object') || encoding.contentType?.includes('json')) return undefined
  if (typeof value.data === 'string' && Object.keys(value).length === 1) return { data: value.data }
  throw invalid(
    `body.${name} must be a file, and has ${listed(Object.keys(value)) || 'nothing'}.`,
    'A file is a Uint8Array, a string, or { filename, contentType, data }.',
  )
}

function partsOf(catalog: Catalog, field: Field): Part[] {
  const { name, value, shape, encoding } = field
  if (isAbsent(value)) return []
  const listedType = encoding.contentType?.split(',')[0]?.trim()
  const contentType = listedType?.includes('*') ? undefined : listedType
  const file = fileOf(value) ?? (isFileShape(catalog, shape) && fileInPlace(field))
  if (file) return [{ name, filename: name, contentType: contentType ?? 'application/octet-stream', ...file }]
  if (encoding.style === 'deepObject')
    return bracketed(name, value).map(([key, item]) => ({ name: key, data: textOf(item) }))
  if (Array.isArray(value) && (value.some(fileOf) || !(value.some(isNested) || contentType?.includes('json')))) {
    const joins =
      !value.some(fileOf) && !isFileShape(catalog, shape) && (encoding.explode === false || isOnlyText(shape))
    if (joins) return [{ name, data: value.map(textOf).join(',') }]
    return value.flatMap((item) => partsOf(catalog, { ...field, value: item }))
  }
  if (!isNested(value)) return [{ name, data: textOf(value), contentType }]
  return [{ name, data: writeJson(value, shape, catalog), contentType: contentType ?? 'application/json' }]
}

const quoted = (text: string): string => `"${text.replace(/["\r\n\\]/g, encodeURIComponent)}"`

function headOf({ name, filename, contentType }: Part): string {
  if (contentType && /[^ -~]/.test(contentType)) throw invalid(`The contentType of "${name}" is not a media type.`)
  const disposition = `form-data; name=${quoted(name)}${filename === undefined ? '' : `; filename=${quoted(filename)}`}`
  return `Content-Disposition: ${disposition}\r\n${contentType ? `Content-Type: ${contentType}\r\n` : ''}\r\n`
}

/** The boundary is a hash of the parts: no part can hold it, and the same call gives the same bytes. */
export function writeMultipart(
  catalog: Catalog,
  body: Record<string, unknown>,
  media: Media | undefined,
): { boundary: string; bytes: Buffer } {
  const parts = fieldsOf(catalog, body, media)
    .flatMap((field) => partsOf(catalog, field))
    .map((part) => [Buffer.from(headOf(part)), typeof part.data === 'string' ? Buffer.from(part.data) : part.data])
  const hash = createHash('sha256')
  for (const piece of parts.flat()) hash.update(piece)
  const boundary = `keyhole-${hash.digest('hex').slice(0, 32)}`
  const [opening, lineEnd] = [Buffer.from(`--${boundary}\r\n`), Buffer.from('\r\n')]
  const pieces = parts.flatMap((part) => [opening, ...part, lineEnd])
  return { boundary, bytes: Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`)]) }
}
