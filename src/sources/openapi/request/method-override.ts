import type { Catalog, Media, Operation, Schema } from '../../../catalog/model.ts'
import { getFixedMethod, isMethodField } from '../../../catalog/required.ts'
import { NotSentError } from '../../../common/errors.ts'
import { type StreamedBody, streamBody } from '../../../common/file-handle.ts'
import { isFormType, isJsonType, isMultipartType } from '../../../common/media-types.ts'
import { HTTP_METHODS } from '../../../common/methods.ts'
import { clip, isRecord } from '../../../common/values.ts'
import type { HttpRequest } from '../../../net/types.ts'
import { pairName, pairValue, splitQuery } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import { flattenSchemas, getProperty } from '../../arguments/shapes.ts'
import { isAbsent, type Pair, toText } from './styles.ts'
import { parsePathKey } from './templates.ts'

/** Every name that a server may read as `_method`. PHP drops leading spaces, and turns a dot into an underscore. */
const OVERRIDE = /^\s*[_.]method(\[|\0|$)/i
const RAW_PART = /^content-disposition:.*\bname\*?\s*=\s*(utf-8'')?["']?\s*[_.]method\b/im
const JSON_KEY = /(["\s]|\\[tnrf])[_.]method["[\0]/i
const LONGEST_JSON_KEY = 64
const METHODS = HTTP_METHODS.filter((method) => method !== 'TRACE')

type Place = 'query' | 'body'

/** Some servers also split a query or form at semicolons. */
export const parsePairs = (text: string): Pair[] => text.split(/[&;]/).map((pair) => [pairName(pair), pairValue(pair)])

/** Returns the schemas with which an operation declares this `_method`. There are none if it does not. */
function findDeclarations(catalog: Catalog, operation: Operation | undefined, place: Place, name: string): Schema[] {
  if (!operation || !isMethodField(name)) return []
  if (place === 'body') {
    const bodies = flattenSchemas(catalog, operation.body?.content.map(({ schema }) => schema) ?? [])
    return bodies.flatMap((schema) => getProperty(schema, name) ?? [])
  }
  const fixed = splitQuery(parsePathKey(operation.path).query).find((pair) => pairName(pair) === name)
  if (fixed && !fixed.includes('{')) return [{ enum: [pairValue(fixed)] }]
  return operation.parameters.filter((own) => own.in === 'query' && own.name === name).map(({ schema }) => schema)
}

/** Adds a `_method` that the body's schema requires and gives the value of. */
export function addFixedMethod(catalog: Catalog, body: unknown, media: Media | undefined): unknown {
  if (!media || !(body === undefined || isRecord(body))) return body
  const schema = catalog.resolve(media.schema)
  const name = schema.required?.find(isMethodField)
  if (name === undefined || !isAbsent(body?.[name])) return body
  const method = getFixedMethod(catalog, name, getProperty(schema, name))
  return method === undefined ? body : { ...body, [name]: method }
}

function parseKeys(json: string): string[] {
  try {
    const value: unknown = JSON.parse(json.replace(/^\ufeff/, ''))
    return isRecord(value) ? Object.keys(value) : []
  } catch {
    return []
  }
}

/** A streamed file cannot be parsed, so this refuses `_method` at any depth of one that is sent as JSON. */
export async function refuseStreamedOverride({ headers, body }: HttpRequest): Promise<void> {
  if (!Array.isArray(body) || !isJsonType(headers['content-type'] ?? '')) return
  let tail = ''
  for await (const chunk of streamBody(body)) {
    const text = tail + Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString('latin1')
    const unescaped = text.replace(/\\u00([\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    )
    if (JSON_KEY.test(unescaped)) {
      const message = 'The file holds "_method", which overrides the method.'
      throw new NotSentError('invalid_request', message, 'Call the method that you mean.')
    }
    tail = text.slice(-LONGEST_JSON_KEY)
  }
}

/**
 * Returns the fields of a body that the script encoded itself. Servers disagree about repeated keys in JSON and about
 * malformed parts, so a `_method` in either is refused.
 */
export function readRawFields(type: string, body: string | Uint8Array | StreamedBody): Pair[] {
  if (Array.isArray(body)) {
    if (!isFormType(type) && !isMultipartType(type)) return []
    throw invalid(
      `A file cannot be the whole body of a ${clip(type, 100)} request.`,
      'Pass { body: { file: handle } }.',
    )
  }
  const decode = (): string => (typeof body === 'string' ? body : Buffer.from(body).toString())
  if (isFormType(type)) return parsePairs(decode())
  const hasOverride = isMultipartType(type)
    ? RAW_PART.test(decode())
    : isJsonType(type) && parseKeys(decode()).some((key) => OVERRIDE.test(key))
  if (!hasOverride) return []
  throw invalid(
    'The body is already encoded and holds "_method", which overrides the method.',
    'Call the method that you mean. If the spec declares "_method", pass the body as an object.',
  )
}

const selectOverrides = (fields: readonly Pair[]): Pair[] => fields.filter(([name]) => OVERRIDE.test(name))

/** Returns the one method that these fields name. An empty value names none. */
function readMethod(overrides: readonly Pair[], allowed: readonly string[]): string | undefined {
  const named = new Set<string>()
  for (const [name, value] of overrides) {
    if (isAbsent(value) || value === '') continue
    const method = typeof value === 'string' ? value.toUpperCase() : ''
    if (!allowed.includes(method)) {
      throw invalid(
        `"${clip(name, 60)}" cannot be ${clip(JSON.stringify(toText(value)), 60)}.`,
        `It takes one of: ${allowed.join(', ')}.`,
      )
    }
    named.add(method)
  }
  if (named.size > 1) throw invalid(`"_method" is given as ${[...named].join(' and ')}.`, 'Pass it once.')
  return [...named][0]
}

/**
 * Returns the method that a request's `_method` asks for. It reads the fields as they are sent, because an exploded
 * object can add names. Throws if the operation does not declare that field, in that place, with that value.
 */
export function findOverride(
  catalog: Catalog,
  operation: Operation | undefined,
  fields: Record<Place, readonly Pair[]>,
): string | undefined {
  let allowed = METHODS
  for (const place of ['query', 'body'] as const) {
    for (const name of new Set(selectOverrides(fields[place]).map(([name]) => name))) {
      const declared = flattenSchemas(catalog, findDeclarations(catalog, operation, place, name))
      if (declared.length === 0) {
        throw invalid(
          `A script cannot set the field "${clip(name, 60)}", which overrides the method.`,
          'Call the method that you mean.',
        )
      }
      const listed = declared.flatMap((schema) => schema.enum ?? []).map((value) => toText(value).toUpperCase())
      const isOpen = declared.some((schema) => !schema.enum && !schema.anyOf)
      if (!isOpen) allowed = allowed.filter((method) => listed.includes(method))
    }
  }
  return readMethod(selectOverrides([...fields.query, ...fields.body]), allowed)
}

/** The API wrote the link, so its `_method` needs no declaration. Rules must still see it, and that of a repeated body. */
export function findLinkOverride(query: string, body: unknown): string | undefined {
  return readMethod(selectOverrides([...parsePairs(query), ...(isRecord(body) ? Object.entries(body) : [])]), METHODS)
}
