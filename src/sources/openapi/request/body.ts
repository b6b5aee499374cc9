import { defaultRequestMedia, findMedia } from '../../../catalog/content.ts'
import { isBinary } from '../../../catalog/json-schema.ts'
import type { Catalog, Media, Operation } from '../../../catalog/model.ts'
import { FileHandle, type StreamedBody } from '../../../common/file-handle.ts'
import {
  BYTES_TYPE,
  isFormType,
  isJsonLinesType,
  isJsonType,
  isMultipartType,
  stripParameters,
} from '../../../common/media-types.ts'
import { isRecord } from '../../../common/values.ts'
import { isJson } from '../../../net/response/streams.ts'
import { invalid } from '../../arguments/errors.ts'
import { asFile, type FileValue, isContent } from '../../arguments/files.ts'
import { writeJson } from '../../arguments/json.ts'
import { flattenItems, flattenSchemas, getProperty, hasFormat, isOnlyText } from '../../arguments/shapes.ts'
import { holdsFile, isDescribedAsData, isFileField, toFields } from './fields.ts'
import { writeForm } from './forms.ts'
import { parsePairs } from './method-override.ts'
import { writeMultipart } from './multipart.ts'
import { isMediaType } from './options.ts'
import { isNested, type Pair, toText } from './styles.ts'

const JSON_TYPE = 'application/json'

/** The type that a body is sent as, and the spec's description of it. */
export interface Format {
  type: string
  media: Media | undefined
  /** Set if the whole body is one file. */
  file?: FileValue
}

interface EncodedBody {
  type: string
  body: string | Uint8Array | StreamedBody
  /** The top-level fields as a server will read them. Absent if the script encoded the body itself. */
  fields?: Pair[]
}

const isStructured = (type: string): boolean => isJsonType(type) || isFormType(type) || isMultipartType(type)

/** Whether a field of the body is a file, in which case the body is sent as multipart. */
function hasFile(catalog: Catalog, body: Record<string, unknown>, content: readonly Media[]): boolean {
  const multipart = content.find(({ type }) => isMultipartType(type))
  const media = multipart ?? { type: JSON_TYPE, schema: { anyOf: content.map(({ schema }) => schema) } }
  return toFields(catalog, body, media).some((field) => {
    const items = [field.value].flat()
    // Without multipart in the spec, an attachment in JSON is an ordinary object, and `format: byte` is base64.
    if (items.some(asFile)) return !!multipart || content.length === 0 || !isDescribedAsData(catalog, field)
    if (!multipart) return false
    if (typeof items[0] === 'string') return isFileField(catalog, field)
    return holdsFile(catalog, field)
  })
}

/** Returns the whole body as one file, unless the operation takes it as JSON or a form. */
function asFileBody(catalog: Catalog, body: unknown, content: readonly Media[]): FileValue | undefined {
  const file = asFile(body)
  if (!file || isContent(body)) return file
  const structured = content.filter(({ type }) => isStructured(type))
  const flat = flattenSchemas(
    catalog,
    structured.map(({ schema }) => schema),
  )
  if (flat.some(isBinary) && !content.some(({ type }) => isMultipartType(type))) return file
  if (structured.length === content.length) return undefined
  if (structured.length === 0 || isContent(file.data)) return file
  return file.filename === undefined || flat.some((schema) => getProperty(schema, 'data')) ? undefined : file
}

export function chooseType(catalog: Catalog, operation: Operation | undefined, body: unknown, wanted?: string): Format {
  const content = operation?.body?.content ?? []
  const choose = (media: Media | undefined, fallback: string): Format => ({
    type: media && !media.type.includes('*') ? media.type : fallback,
    media,
  })
  if (wanted) {
    const sharesSchema = isStructured(wanted) && !/patch/.test(wanted)
    const similar = sharesSchema ? content.find(({ type }) => isStructured(type) || type === '*/*') : undefined
    return { type: wanted, media: findMedia(content, stripParameters(wanted)) ?? similar }
  }
  const file = asFileBody(catalog, body, content)
  if (file) {
    const named = file.data instanceof FileHandle ? file.data.info.contentType : undefined
    const declared = content.find(({ type }) => stripParameters(type) === named)
    const media = declared ?? content.find(({ type }) => !isStructured(type)) ?? content[0]
    if (file.contentType && !isMediaType(file.contentType))
      throw invalid("The file's contentType must be a media type, such as 'text/csv'.")
    return { ...(file.contentType ? { type: file.contentType, media } : choose(media, named ?? BYTES_TYPE)), file }
  }
  if (isRecord(body) && hasFile(catalog, body, content)) {
    const multipart = content.find(({ type }) => isMultipartType(type))
    return { type: multipart?.type ?? 'multipart/form-data', media: multipart ?? content[0] }
  }
  const media = operation && defaultRequestMedia(operation, Array.isArray(body))
  const takesJson = !media || isJsonType(media.type) || stripParameters(media.type) === '*/*'
  return choose(media, takesJson ? JSON_TYPE : BYTES_TYPE)
}

/** Whether the body is a string that already holds a JSON object or array, and the spec does not want a string. */
export function isRawJson(catalog: Catalog, body: unknown, { type, media }: Format): body is string {
  if (typeof body !== 'string' || !isJsonType(type) || !/^\s*[[{]/.test(body)) return false
  const flat = flattenSchemas(catalog, [media?.schema])
  return (!isOnlyText(flat) || hasFormat(flat, 'binary')) && isJson(body)
}

export function writeBody(catalog: Catalog, body: unknown, format: Format): EncodedBody {
  const { type, media } = format
  if (isMultipartType(type) && isRecord(body) && !format.file) {
    const { boundary, content, fields } = writeMultipart(catalog, body, media)
    return { type: `${type.replace(/;\s*boundary=[^;]*/i, '')}; boundary=${boundary}`, body: content, fields }
  }
  if (isMultipartType(type) && !/boundary=/i.test(type)) {
    throw invalid(
      `A ${type} body must be an object of fields.`,
      'Pass { body: { field: value, file: { filename, data } } }.',
    )
  }
  const file = asFile(body)
  if (file && (format.file || isContent(body) || !isStructured(type))) {
    return { type, body: file.data instanceof FileHandle ? [file.data] : file.data }
  }
  if (isRawJson(catalog, body, format)) return { type, body }
  const flat = flattenSchemas(catalog, [media?.schema])
  const fields = isRecord(body) ? Object.entries(body).filter(([, value]) => value !== undefined) : []
  if (isJsonType(type)) return { type, body: writeJson(body, flat, catalog), fields }
  if (!isNested(body)) return { type, body: toText(body) }
  if (isFormType(type) && isRecord(body)) {
    const form = writeForm(catalog, body, media)
    return { type, body: form, fields: parsePairs(form) }
  }
  if (isJsonLinesType(type)) {
    const prefix = type.includes('seq') ? '\x1e' : ''
    const lineSchema = [...flattenItems(catalog, flat), ...flat]
    const lines = [body].flat().map((item) => `${prefix}${writeJson(item, lineSchema, catalog)}\n`)
    return { type, body: lines.join(''), fields }
  }
  // JSON is valid YAML, and is the most likely meaning of an object sent as plain text.
  if (/yaml|json|^text\/plain/i.test(type)) return { type, body: writeJson(body, flat, catalog), fields }
  throw invalid(
    `${Array.isArray(body) ? 'An array' : 'An object'} cannot be written as ${type}.`,
    "Pass the body as a string or a Uint8Array, or set contentType: 'application/json' if the API takes that.",
  )
}
