import { defaultRequestMedia } from '../../../../catalog/content.ts'
import { normalizeName } from '../../../../catalog/envelope.ts'
import type { Catalog, Operation, Parameter, Schema } from '../../../../catalog/model.ts'
import { isRecord } from '../../../../common/values.ts'
import { allows, flattenSchemas, type Shape } from '../../../arguments/shapes.ts'
import type { OpenApiRequest } from '../../request/describe.ts'
import { PARAMETER_GROUP } from '../names.ts'
import type { Control } from './controls.ts'

/** A value that an operation takes, and that might move through its pages. */
export interface Input {
  control: Control
  /** Its name, normalized and without a prefix: `page[number]` gives `page`. */
  word: string
  /** The object that holds it, if that is not one meant for paging, such as `filter`. */
  within?: string
  shape: Shape
  description: string
  required: boolean
}

/** Objects in a body that may hold paging fields. Others are not opened, which keeps large schemas cheap. */
const BODY_GROUP = /^(query|filter|search|request|params|criteria|options|variables|input)$/
const MAX_BODY_DEPTH = 3

/** What short names mean inside an object that is meant for paging. */
const WORD_IN_GROUP = new Map([
  ...['number', 'num', 'no', 'index'].map((name) => [name, 'page'] as const),
  ...['key', 'token'].map((name) => [name, 'cursor'] as const),
  ...['size', 'count'].map((name) => [name, 'limit'] as const),
  ...['start', 'from'].map((name) => [name, 'offset'] as const),
])

export const listFields = (shape: Shape): [string, Schema][] =>
  shape.flatMap(({ properties = {} }) => Object.entries(properties))

function readName({ name, in: place, keys }: Omit<Control, 'numeric'>): Pick<Input, 'word' | 'within'> {
  if (place === 'header') return { word: normalizeName(name.replace(/^x-(ms-)?/i, '')) }
  const parts = (place === 'body' ? keys : [name]).flatMap((key) => key.split(/[.[\]]+/))
  const [word = '', parent] = parts.map(normalizeName).filter(Boolean).reverse()
  if (parent === undefined) return { word }
  return PARAMETER_GROUP.test(parent) ? { word: WORD_IN_GROUP.get(word) ?? word } : { word, within: parent }
}

function createInput(place: Omit<Control, 'numeric'>, shape: Shape, required: boolean, description?: string): Input {
  const numeric = allows(shape, 'integer') || allows(shape, 'number')
  const text = description || (shape[0]?.description ?? '')
  return { control: { ...place, numeric }, ...readName(place), shape, required, description: text }
}

/** Only `/page/{n}` and `/offset/{n}` count, because elsewhere a number in a path names a resource. */
function listPathInputs({ path, template = path }: Operation, { name }: Parameter, shape: Shape): Input[] {
  const segments = template.replace(/\/$/, '').split('/')
  const at = segments.indexOf(`{${name}}`)
  const word = segments[at - 1] ?? ''
  if (!/^(page|offset)$/.test(word) || !allows(shape, 'integer')) return []
  return [{ ...createInput({ name, in: 'path', keys: [name], segment: at - segments.length }, shape, true), word }]
}

function listParameterInputs(catalog: Catalog, operation: Operation, parameter: Parameter): Input[] {
  const { name, in: place, required, description, style, contentType } = parameter
  const shape = flattenSchemas(catalog, [parameter.schema])
  if (place === 'path') return listPathInputs(operation, parameter, shape)
  if (place !== 'query' && place !== 'header') return []
  const members = place === 'query' && !allows(shape, 'integer') ? listFields(shape) : []
  if (members.length === 0) return [createInput({ name, in: place, keys: [name] }, shape, required, description)]
  return members.map(([key, schema]) => {
    const wireName = contentType ? `${name}.${key}` : style === 'deepObject' ? `${name}[${key}]` : key
    const isRequired = required && shape.some((own) => own.required?.includes(key))
    return createInput({ name: wireName, in: place, keys: [name, key] }, flattenSchemas(catalog, [schema]), isRequired)
  })
}

function listBodyInputs(catalog: Catalog, parent: Shape, parentKeys: string[]): Input[] {
  return listFields(parent).flatMap(([name, schema]) => {
    const keys = [...parentKeys, name]
    const isGroup = [PARAMETER_GROUP, BODY_GROUP].some((names) => names.test(normalizeName(name)))
    const shape = flattenSchemas(catalog, [schema])
    const members = isGroup && keys.length < MAX_BODY_DEPTH ? listBodyInputs(catalog, shape, keys) : []
    const isRequired = parentKeys.length === 0 && parent.some((own) => own.required?.includes(name))
    return members.length > 0 ? members : [createInput({ name, in: 'body', keys }, shape, isRequired)]
  })
}

export function listDeclaredInputs(catalog: Catalog, operation: Operation): Input[] {
  const body = operation.method === 'GET' ? undefined : defaultRequestMedia(operation)?.schema
  return [
    ...operation.parameters.flatMap((parameter) => listParameterInputs(catalog, operation, parameter)),
    ...listBodyInputs(catalog, flattenSchemas(catalog, [body]), []),
  ]
}

/** Creates an input that the spec lacks. Its type is taken from a value that it had. */
export function createUndeclaredInput(name: string, place: Control['in'], value: unknown): Input {
  const shape: Shape = [{ type: [/^\d+$/.test(String(value)) ? 'integer' : 'string'] }]
  return createInput({ name, in: place, keys: [name] }, shape, false)
}

/**
 * AWS's specs repeat a body's paging fields as text in the query, where the services ignore them. So the body's field is
 * used, unless the script has chosen the query.
 */
function dropQueryCopies(inputs: Input[], { url, shownBody }: OpenApiRequest): Input[] {
  if (!isRecord(shownBody)) return inputs
  const query = new URL(url).searchParams
  const isInBody = (name: string): boolean =>
    inputs.some(({ control }) => control.in === 'body' && control.keys.join('.') === name)
  return inputs.filter(
    ({ control: { name, in: place, numeric } }) => place !== 'query' || numeric || query.has(name) || !isInBody(name),
  )
}

/** Lists what the spec declares, and then whatever else the script sent. */
export function listInputs(catalog: Catalog, request: OpenApiRequest): Input[] {
  const declared = request.operation ? dropQueryCopies(listDeclaredInputs(catalog, request.operation), request) : []
  const body = isRecord(request.shownBody) ? request.shownBody : {}
  const sent = [
    ...[...new URL(request.url).searchParams].map(([name, value]) => createUndeclaredInput(name, 'query', value)),
    ...Object.entries(body).map(([name, value]) => createUndeclaredInput(name, 'body', value)),
  ]
  const isDeclared = (name: string): boolean =>
    declared.some(({ control }) => control.name === name || control.keys[0] === name)
  return [...declared, ...sent.filter(({ control }) => !isDeclared(control.name))]
}
