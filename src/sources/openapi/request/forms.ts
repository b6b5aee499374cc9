import { createHash } from 'node:crypto'
import type { Catalog, Encoding, Media } from '../../../catalog/model.ts'
import { isRecord } from '../../../common/values.ts'
import { invalid } from './api.ts'
import { formatNames } from './checks.ts'
import { asFile, type FileValue } from './files.ts'
import { writeJson } from './json.ts'
import { checkSize, type Values } from './options.ts'
import { allows, flattenField, flattenItems, flattenSchemas, hasFormat, isOnlyText, type Shape } from './shapes.ts'
import { isAbsent, isNested, queryPairs, toBracketPairs, toText } from './styles.ts'

interface Field {
  name: string
  value: unknown
  schema: Shape
  encoding: Encoding
}

function toFields(catalog: Catalog, body: Values, media?: Media): Field[] {
  const root = flattenSchemas(catalog, [media?.schema])
  return Object.entries(checkSize('body', body)).flatMap(([name, value]) => {
    const encoding = (media?.encoding && Object.hasOwn(media.encoding, name) && media.encoding[name]) || {}
    return value === undefined ? [] : { name, value, schema: flattenField(catalog, root, name), encoding }
  })
}

/** Writes a URL-encoded form. Nested values use brackets, as in `a[b]=c`, unless the spec says otherwise. */
export function writeForm(catalog: Catalog, body: Values, media?: Media): string {
  const pairs = toFields(catalog, body, media).flatMap(({ name, value, schema, encoding }) => {
    const isStructured = isRecord(value) || (Array.isArray(value) && value.some(isNested))
    const asText = !encoding.style && isOnlyText(schema)
    const style = encoding.style ?? (isStructured ? 'deepObject' : 'form')
    const explode = encoding.explode ?? (style === 'form' && !asText)
    const declaredType = isNested(value) && !encoding.style ? encoding.contentType : undefined
    const contentType = asText && isStructured ? 'application/json' : declaredType
    return queryPairs({ name, style, explode, contentType }, value)
  })
  return pairs.join('&')
}

export const isFileSchema = (catalog: Catalog, schema: Shape): boolean =>
  hasFormat(schema, 'binary') || hasFormat(flattenItems(catalog, schema), 'binary')

type Part = FileValue & { name: string }

/** Reads a field that the spec marks as a file. A misspelt file object throws, or it would be uploaded as JSON. */
function coerceFile({ name, value, schema, encoding }: Field): FileValue | undefined {
  if (typeof value === 'string') return { data: value }
  if (!isRecord(value) || allows(schema, 'object') || encoding.contentType?.includes('json')) return undefined
  if (typeof value.data === 'string' && Object.keys(value).length === 1) return { data: value.data }
  throw invalid(
    `body.${name} must be a file, and has ${formatNames(Object.keys(value)) || 'nothing'}.`,
    'A file is a Uint8Array, a string, or { filename, contentType, data }.',
  )
}

function toParts(catalog: Catalog, field: Field): Part[] {
  const { name, value, schema, encoding } = field
  if (isAbsent(value)) return []
  const listedType = encoding.contentType?.split(',')[0]?.trim()
  const contentType = listedType?.includes('*') ? undefined : listedType
  const file = asFile(value) ?? (isFileSchema(catalog, schema) && coerceFile(field))
  if (file) return [{ name, filename: name, contentType: contentType ?? 'application/octet-stream', ...file }]
  if (encoding.style === 'deepObject')
    return toBracketPairs(name, value).map(([key, item]) => ({ name: key, data: toText(item) }))
  if (Array.isArray(value) && (value.some(asFile) || !(value.some(isNested) || contentType?.includes('json')))) {
    const isJoined =
      !value.some(asFile) && !isFileSchema(catalog, schema) && (encoding.explode === false || isOnlyText(schema))
    if (isJoined) return [{ name, data: value.map(toText).join(',') }]
    return value.flatMap((item) => toParts(catalog, { ...field, value: item }))
  }
  if (!isNested(value)) return [{ name, data: toText(value), contentType }]
  return [{ name, data: writeJson(value, schema, catalog), contentType: contentType ?? 'application/json' }]
}

const quote = (text: string): string => `"${text.replace(/["\r\n\\]/g, encodeURIComponent)}"`

function partHeaders({ name, filename, contentType }: Part): string {
  if (contentType && /[^ -~]/.test(contentType)) throw invalid(`The contentType of "${name}" is not a media type.`)
  const disposition = `form-data; name=${quote(name)}${filename === undefined ? '' : `; filename=${quote(filename)}`}`
  return `Content-Disposition: ${disposition}\r\n${contentType ? `Content-Type: ${contentType}\r\n` : ''}\r\n`
}

/** The boundary is a hash of the parts, so no part can contain it and the same call yields the same bytes. */
export function writeMultipart(catalog: Catalog, body: Values, media?: Media): { boundary: string; bytes: Buffer } {
  const parts = toFields(catalog, body, media)
    .flatMap((field) => toParts(catalog, field))
    .map((part) => [Buffer.from(partHeaders(part)), typeof part.data === 'string' ? Buffer.from(part.data) : part.data])
  const hash = createHash('sha256')
  for (const piece of parts.flat()) hash.update(piece)
  const boundary = `keyhole-${hash.digest('hex').slice(0, 32)}`
  const [opening, lineEnd] = [Buffer.from(`--${boundary}\r\n`), Buffer.from('\r\n')]
  const pieces = parts.flatMap((part) => [opening, ...part, lineEnd])
  return { boundary, bytes: Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`)]) }
}
