import { createHash } from 'node:crypto'
import type { Catalog, Media } from '../../../catalog/model.ts'
import { FileHandle, identifyPart, type StreamedBody } from '../../../common/file-handle.ts'
import { BYTES_TYPE } from '../../../common/media-types.ts'
import { isRecord } from '../../../common/values.ts'
import { formatNames, invalid } from '../../arguments/errors.ts'
import { asFile, type FileValue } from '../../arguments/files.ts'
import { writeJson } from '../../arguments/json.ts'
import { allows, flattenField, flattenItems, isOnlyText } from '../../arguments/shapes.ts'
import { type Field, holdsFile, isFileField, toFields, toMembers } from './fields.ts'
import { checkSize, type Values } from './options.ts'
import { isAbsent, isNested, joinItems, type Pair, refuseSharedNames, toText } from './styles.ts'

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

/** Gives each value inside a field a part of its own, as in `a[b][0]`. Null, `[]` and `{}` become an empty part. */
function toBracketParts(catalog: Catalog, field: Field): Part[] {
  const { name, value } = field
  if (value === undefined) return []
  if ((asFile(value) || typeof value === 'string') && holdsFile(catalog, field)) return toParts(catalog, field)
  const members = toMembers(catalog, field)
  if (members.length > 0) return members.flatMap((member) => toBracketParts(catalog, member))
  return [{ name, data: isNested(value) ? '' : toText(value) }]
}

/** Writes a list of files or of plain values. */
function toListParts(catalog: Catalog, field: Field, items: unknown[], hasFiles: boolean): Part[] {
  const { name, schema, encoding } = field
  const { style = 'form', explode = style === 'form' } = encoding
  const isJoined = !hasFiles && (!explode || (isOnlyText(schema) && !name.endsWith('[]')))
  if (isJoined) return [{ name, data: joinItems({ name, style }, items.map(toText)) }]
  return items.flatMap((value) => toParts(catalog, { ...field, value }))
}

/** Writes an object, or a list that holds objects or lists. It is one JSON part, unless that would lose its meaning. */
function toNestedParts(catalog: Catalog, field: Field, contentType: string | undefined): Part[] {
  const { name, value, schema, encoding } = field
  const wantsText = isOnlyText(schema) || isOnlyText(flattenItems(catalog, schema))
  if (!contentType?.includes('json')) {
    const isExploded = !wantsText && (encoding.explode ?? encoding.style === 'form')
    const hasOwnParts = isExploded || (name.endsWith('[]') && !wantsText) || holdsFile(catalog, field)
    if (isExploded && isRecord(value) && !Object.values(value).some(isRecord)) {
      return Object.entries(value).flatMap(([key, item]) =>
        toParts(catalog, { name: key, value: item, schema: flattenField(catalog, schema, key), encoding }),
      )
    }
    if (hasOwnParts) return toBracketParts(catalog, field)
  }
  return [{ name, data: writeJson(value, schema, catalog), contentType: contentType ?? 'application/json' }]
}

/** Chooses the name and type for a file that the script did not label. */
function labelFile(field: string, { data }: FileValue, listedType = BYTES_TYPE): Omit<FileValue, 'data'> {
  if (!(data instanceof FileHandle)) return { filename: field, contentType: listedType }
  const { name, contentType } = data.info
  return { filename: name.replace(/^.*\//, ''), contentType: contentType === BYTES_TYPE ? listedType : contentType }
}

function toParts(catalog: Catalog, field: Field): Part[] {
  const { name, value, encoding } = field
  if (isAbsent(value)) return []
  const listedType = encoding.contentType?.split(',')[0]?.trim()
  const contentType = listedType?.includes('*') ? undefined : listedType
  const takesFile = isFileField(catalog, field)
  const file = asFile(value) ?? (takesFile && coerceFile(field))
  if (file) return [{ name, ...labelFile(name, file, contentType), ...file }]
  if (encoding.style === 'deepObject') return toBracketParts(catalog, field)
  if (!isNested(value)) return [{ name, data: toText(value), contentType }]
  if (!Array.isArray(value)) return toNestedParts(catalog, field, contentType)
  const isJson = contentType?.includes('json')
  const hasFiles =
    value.some(asFile) || (takesFile && !isJson && !allows(flattenItems(catalog, field.schema), 'object'))
  const isPlain = !isJson && !value.some(isNested)
  if (hasFiles || isPlain) return toListParts(catalog, field, value, hasFiles || takesFile)
  return toNestedParts(catalog, field, contentType)
}

const quote = (text: string): string => `"${text.replace(/["\r\n\\]/g, encodeURIComponent)}"`

function partHeaders({ name, filename, contentType }: Part): string {
  if (contentType && /[^ -~]/.test(contentType)) throw invalid(`The contentType of "${name}" is not a media type.`)
  const disposition = `form-data; name=${quote(name)}${filename === undefined ? '' : `; filename=${quote(filename)}`}`
  return `Content-Disposition: ${disposition}\r\n${contentType ? `Content-Type: ${contentType}\r\n` : ''}\r\n`
}

/** The boundary is a hash of the parts, so no part can contain it and the same call yields the same bytes. */
export function writeMultipart(
  catalog: Catalog,
  body: Values,
  media?: Media,
): { boundary: string; content: Buffer | StreamedBody; fields: Pair[] } {
  const written = toFields(catalog, checkSize('body', body), media).map((field) => {
    const own = toParts(catalog, field)
    return { ...field, own, sentAs: own.map(({ name }) => name) }
  })
  refuseSharedNames('body', written)
  const all = written.flatMap(({ own }) => own)
  const parts = all.map((part) => [
    Buffer.from(partHeaders(part)),
    typeof part.data === 'string' ? Buffer.from(part.data) : part.data,
  ])
  const hash = createHash('sha256')
  for (const piece of parts.flat()) hash.update(identifyPart(piece))
  const boundary = `keyhole-${hash.digest('hex').slice(0, 32)}`
  const [opening, lineEnd] = [Buffer.from(`--${boundary}\r\n`), Buffer.from('\r\n')]
  const pieces = [...parts.flatMap((part) => [opening, ...part, lineEnd]), Buffer.from(`--${boundary}--\r\n`)]
  const fields = all.map(({ name, data }): Pair => [name, data])
  return {
    boundary,
    fields,
    content: pieces.every((piece) => piece instanceof Uint8Array) ? Buffer.concat(pieces) : pieces,
  }
}
