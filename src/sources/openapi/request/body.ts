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
import { fileOf } from './files.ts'
import { isFileShape, writeForm, writeMultipart } from './forms.ts'
import { writeJson } from './json.ts'
import { fieldShape, hasFormat, isOnlyText, itemShape, shapeOf } from './shapes.ts'
import { isNested, textOf } from './styles.ts'

const JSON_TYPE = 'application/json'
const BYTES_TYPE = 'application/octet-stream'

/** The type that a body is sent as, and the spec's description of it. */
export interface Choice {
  type: string
  media: Media | undefined
}

const isStructured = (type: string): boolean => isJsonType(type) || isFormType(type) || isMultipartType(type)

function holdsFile(catalog: Catalog, body: Record<string, unknown>, content: readonly Media[]): boolean {
  const multipart = content.find(({ type }) => isMultipartType(type))
  const whole = shapeOf(
    catalog,
    (multipart ? [multipart] : content).map(({ schema }) => schema),
  )
  return Object.entries(body).some(([name, value]) => {
    const items: unknown[] = Array.isArray(value) ? value : [value]
    const files = items.flatMap((item) => fileOf(item) ?? [])
    if (multipart)
      return (
        files.length > 0 || (typeof items[0] === 'string' && isFileShape(catalog, fieldShape(catalog, whole, name)))
      )
    if (content.length === 0 || files.length === 0) return files.length > 0
    // Without multipart in the spec, an attachment in JSON is an ordinary object, and `format: byte` is base64.
    const shape = fieldShape(catalog, whole, name)
    const isBase64 = [shape, fieldShape(catalog, shape, 'data'), itemShape(catalog, shape)].some((own) =>
      hasFormat(own, 'byte'),
    )
    return !isBase64 && files.some(({ data }) => data instanceof Uint8Array)
  })
}

/** The whole body as one file, where it is bytes or the operation takes no structure. */
function wholeFile(body: unknown, content: readonly Media[]): ReturnType<typeof fileOf> {
  const isRaw = body instanceof Uint8Array || (content.length > 0 && !content.every(({ type }) => isStructured(type)))
  const file = isRaw ? fileOf(body) : undefined
  return typeof file?.data === 'string' && content.some(({ type }) => isStructured(type)) ? undefined : file
}

export function chooseType(catalog: Catalog, operation: Operation | undefined, body: unknown, asked?: string): Choice {
  const content = operation?.body?.content ?? []
  const choose = (media: Media | undefined, fallback: string): Choice => ({
    type: media && !media.type.includes('*') ? media.type : fallback,
    media,
  })
  if (asked) {
    const similar =
      isStructured(asked) && !/patch/.test(asked)
        ? content.find(({ type }) => isStructured(type) || type === '*/*')
        : undefined
    return { type: asked, media: findMedia(content, stripParameters(asked)) ?? similar }
  }
  const file = wholeFile(body, content)
  if (file) {
    const media = content.find(({ type }) => !isStructured(type)) ?? content[0]
    return file.contentType ? { type: file.contentType, media } : choose(media, BYTES_TYPE)
  }
  if (isRecord(body) && holdsFile(catalog, body, content)) {
    const multipart = content.find(({ type }) => isMultipartType(type))
    return { type: multipart?.type ?? 'multipart/form-data', media: multipart ?? content[0] }
  }
  const media = operation && defaultRequestMedia(operation, Array.isArray(body))
  const takesJson = !media || isJsonType(media.type) || stripParameters(media.type) === '*/*'
  return choose(media, takesJson ? JSON_TYPE : BYTES_TYPE)
}

/** A string that is already the JSON of an object or array, where the spec does not ask for a string. */
export function isWrittenJson(catalog: Catalog, body: unknown, { type, media }: Choice): body is string {
  if (typeof body !== 'string' || !isJsonType(type) || !/^\s*[[{]/.test(body)) return false
  const shape = shapeOf(catalog, [media?.schema])
  return (!isOnlyText(shape) || hasFormat(shape, 'binary')) && isJson(body)
}

export function writeBody(
  catalog: Catalog,
  body: unknown,
  choice: Choice,
): { type: string; body: string | Uint8Array } {
  const { type, media } = choice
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
  const file = fileOf(body)
  if (file && (body instanceof Uint8Array || !isStructured(type))) return { type, body: file.data }
  if (isWrittenJson(catalog, body, choice)) return { type, body }
  const shape = shapeOf(catalog, [media?.schema])
  if (isJsonType(type)) return { type, body: writeJson(body, shape, catalog) }
  if (!isNested(body)) return { type, body: textOf(body) }
  if (isFormType(type) && isRecord(body)) return { type, body: writeForm(catalog, body, media) }
  if (isJsonLinesType(type)) {
    const lead = type.includes('seq') ? '\x1e' : ''
    const line = [...itemShape(catalog, shape), ...shape]
    return {
      type,
      body: [body]
        .flat()
        .map((item) => `${lead}${writeJson(item, line, catalog)}\n`)
        .join(''),
    }
  }
  // JSON is also YAML, and is what an object in plain text is taken to mean.
  if (/yaml|json|^text\/plain/i.test(type)) return { type, body: writeJson(body, shape, catalog) }
  throw invalid(
    `${Array.isArray(body) ? 'An array' : 'An object'} cannot be written as ${type}.`,
    "Pass the body as a string or a Uint8Array, or set contentType: 'application/json' if the API takes that.",
  )
}
