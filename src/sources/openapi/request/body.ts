import { defaultRequestMedia, findMedia } from '../../../catalog/content.ts'
import type { Catalog, Media, Operation } from '../../../catalog/model.ts'
import {
  isFormType,
  isJsonLinesType,
  isJsonType,
  isMultipartType,
  stripParameters,
} from '../../../common/media-types.ts'
import { isRecord } from '../../../common/values.ts'
import { isJson } from '../../../net/response/streams.ts'
import { invalid } from './api.ts'
import { asFile, type FileValue } from './files.ts'
import { isFileSchema, writeForm, writeMultipart } from './forms.ts'
import { writeJson } from './json.ts'
import { flattenField, flattenItems, flattenSchemas, hasFormat, isOnlyText } from './shapes.ts'
import { isNested, toText } from './styles.ts'

const JSON_TYPE = 'application/json'
const BYTES_TYPE = 'application/octet-stream'

/** The type that a body is sent as, and the spec's description of it. */
export interface Format {
  type: string
  media: Media | undefined
}

type EncodedBody = { type: string; body: string | Uint8Array }

const isStructured = (type: string): boolean => isJsonType(type) || isFormType(type) || isMultipartType(type)

/** Whether a field of the body is a file, in which case the body is sent as multipart. */
function hasFile(catalog: Catalog, body: Record<string, unknown>, content: readonly Media[]): boolean {
  const multipart = content.find(({ type }) => isMultipartType(type))
  const root = flattenSchemas(catalog, multipart ? [multipart.schema] : content.map(({ schema }) => schema))
  return Object.entries(body).some(([name, value]) => {
    const items: unknown[] = Array.isArray(value) ? value : [value]
    const files = items.flatMap((item) => asFile(item) ?? [])
    if (files.length === 0)
      return !!multipart && typeof items[0] === 'string' && isFileSchema(catalog, flattenField(catalog, root, name))
    if (multipart || content.length === 0) return true
    // Without multipart in the spec, an attachment in JSON is an ordinary object, and `format: byte` is base64.
    const flat = flattenField(catalog, root, name)
    const isBase64 = hasFormat(
      [...flat, ...flattenField(catalog, flat, 'data'), ...flattenItems(catalog, flat)],
      'byte',
    )
    return !isBase64 && files.some(({ data }) => data instanceof Uint8Array)
  })
}

/** Returns the whole body as one file, if it is bytes or the operation takes something other than JSON or a form. */
function asFileBody(body: unknown, content: readonly Media[]): FileValue | undefined {
  const isRaw = body instanceof Uint8Array || (content.length > 0 && !content.every(({ type }) => isStructured(type)))
  const file = isRaw ? asFile(body) : undefined
  return typeof file?.data === 'string' && content.some(({ type }) => isStructured(type)) ? undefined : file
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
  const file = asFileBody(body, content)
  if (file) {
    const media = content.find(({ type }) => !isStructured(type)) ?? content[0]
    return file.contentType ? { type: file.contentType, media } : choose(media, BYTES_TYPE)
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
  if (isMultipartType(type) && isRecord(body)) {
    const { boundary, bytes } = writeMultipart(catalog, body, media)
    return { type: `${type.replace(/;\s*boundary=[^;]*/i, '')}; boundary=${boundary}`, body: bytes }
  }
  if (isMultipartType(type) && !/boundary=/i.test(type)) {
    throw invalid(
      `A ${type} body must be an object of fields.`,
      'Pass { body: { field: value, file: { filename, data } } }.',
    )
  }
  const file = asFile(body)
  if (file && (body instanceof Uint8Array || !isStructured(type))) return { type, body: file.data }
  if (isRawJson(catalog, body, format)) return { type, body }
  const flat = flattenSchemas(catalog, [media?.schema])
  if (isJsonType(type)) return { type, body: writeJson(body, flat, catalog) }
  if (!isNested(body)) return { type, body: toText(body) }
  if (isFormType(type) && isRecord(body)) return { type, body: writeForm(catalog, body, media) }
  if (isJsonLinesType(type)) {
    const prefix = type.includes('seq') ? '\x1e' : ''
    const lineSchema = [...flattenItems(catalog, flat), ...flat]
    const lines = [body].flat().map((item) => `${prefix}${writeJson(item, lineSchema, catalog)}\n`)
    return { type, body: lines.join('') }
  }
  // JSON is valid YAML, and is the most likely meaning of an object sent as plain text.
  if (/yaml|json|^text\/plain/i.test(type)) return { type, body: writeJson(body, flat, catalog) }
  throw invalid(
    `${Array.isArray(body) ? 'An array' : 'An object'} cannot be written as ${type}.`,
    "Pass the body as a string or a Uint8Array, or set contentType: 'application/json' if the API takes that.",
  )
}
