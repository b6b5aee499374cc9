import { asBoolean, asNode, asText, asTexts, type Node, setOwn } from '../../../catalog/coerce.ts'
import type { Encoding, Media, Operation, Schema } from '../../../catalog/model.ts'
import { isMultipartType } from '../../../common/media-types.ts'
import type { SpecContext } from './context.ts'
import { markFileFields } from './file-fields.ts'
import { readLocation, readParameterSchema, withExample, writtenStyle } from './parameters.ts'

const JSON_TYPE = 'application/json'
const FORM = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'

function readContent(content: unknown, reading: SpecContext): Media[] {
  return Object.entries(asNode(content)).map(([type, value]) => {
    const source = reading.references.follow(value) ?? {}
    // A stream of items reaches a script as an array of them.
    const schema = reading.schemas.read(source.schema ?? (source.itemSchema && { items: source.itemSchema }))
    if (!source.encoding) return { type, schema }
    const fields = Object.entries(asNode(source.encoding))
    return { type, schema, encoding: Object.fromEntries(fields.map(([name, field]) => [name, readEncoding(field)])) }
  })
}

function readEncoding(field: unknown): Encoding {
  return { contentType: asText(asNode(field).contentType), ...writtenStyle(asNode(field), 'query') }
}

/** Swagger 2 lists media types apart from the schema, on the operation or for the whole spec. */
function listedTypes(key: 'consumes' | 'produces', operation: Node, { root }: SpecContext): string[] {
  const types = asTexts(operation[key] ?? root[key])
  return types.length > 0 ? types : [JSON_TYPE]
}

export function readRequestBody(source: Node, reading: SpecContext): Operation['body'] {
  const content = readContent(source.content, reading).map((media) => {
    const schema = isMultipartType(media.type) ? markFileFields(media.schema, reading.schemas) : media.schema
    return { ...media, schema: withExample(schema, asNode(source.content)[media.type], reading) }
  })
  if (content.length === 0) content.push({ type: JSON_TYPE, schema: reading.schemas.read(source.schema) })
  return { required: asBoolean(source.required) === true, description: asText(source.description), content }
}

/** Reads a Swagger 2 body, which is one `body` parameter or a `formData` parameter for each field. */
export function readBodyParameters(declared: Node[], operation: Node, reading: SpecContext): Operation['body'] {
  const whole = declared.find((source) => readLocation(source) === 'body')
  if (whole) {
    const schema = readParameterSchema(whole, reading)
    const content = listedTypes('consumes', operation, reading).map((type) => ({ type, schema }))
    return { required: asBoolean(whole.required) === true, description: asText(whole.description), content }
  }
  const fields = declared.filter((source) => readLocation(source) === 'formdata')
  if (fields.length === 0) return undefined
  const properties: Record<string, Schema> = {}
  const encoding: Record<string, Encoding> = {}
  const required: string[] = []
  for (const field of fields) {
    const name = asText(field.name) ?? ''
    setOwn(properties, name, { description: asText(field.description), ...readParameterSchema(field, reading) })
    if (field.type === 'array') setOwn(encoding, name, writtenStyle(field, 'query'))
    if (asBoolean(field.required)) required.push(name)
  }
  const types = listedTypes('consumes', operation, reading).filter((type) => /form/i.test(type))
  const hasFile = Object.values(properties).some((field) => (field.items ?? field).format === 'binary')
  if (hasFile && !types.some((type) => type.startsWith(MULTIPART))) types.push(MULTIPART)
  if (types.length === 0) types.push(FORM)
  const schema: Schema = { type: ['object'], properties, ...(required.length > 0 && { required }) }
  return { required: required.length > 0, content: types.map((type) => ({ type, schema, encoding })) }
}

/** Picks the first 2xx response with content, or else the first 2xx. `default` is used only if there is no 2xx. */
export function findSuccessResponse(operation: Node, { references }: SpecContext): Node | undefined {
  const responses = references.follow(operation.responses) ?? {}
  const statuses = Object.keys(responses).filter((status) => status.startsWith('2'))
  const successes = statuses.map((status) => references.follow(responses[status]))
  if (statuses.length > 0) return successes.find((response) => response?.content || response?.schema) ?? successes[0]
  const fallback = references.follow(responses.default)
  return /error|fail|unexpected/i.test(asText(fallback?.description) ?? '') ? undefined : fallback
}

export function readResponse(source: Node, reading: SpecContext): Operation['response'] {
  return { content: readContent(source.content, reading), headers: Object.keys(asNode(source.headers)) }
}

export function readSwaggerResponse(source: Node, operation: Node, reading: SpecContext): Operation['response'] {
  const schema = reading.schemas.read(source.schema)
  const content = listedTypes('produces', operation, reading).map((type) => ({ type, schema }))
  return { content, headers: Object.keys(asNode(source.headers)) }
}
