import { defaultRequestMedia, defaultResponseMedia } from '../../../catalog/content.ts'
import { normalizeName } from '../../../catalog/envelope.ts'
import type { Catalog, Operation, Schema } from '../../../catalog/model.ts'
import { compilePattern } from '../../../config/pattern.ts'
import type { ApiConfig } from '../../../config/schema.ts'
import { allows, flattenSchemas, type Shape } from '../request/shapes.ts'
import { isAboutPaging, leadsOn, PARAMETER } from './names.ts'

/** A value of the request that moves through pages. */
export interface Control {
  name: string
  in: 'query' | 'header' | 'body'
  /** The object in the body that holds it, if it is not at the top. */
  within?: string
  numeric: boolean
}

/** What the spec shows of an operation's paging. */
export interface Scheme {
  controls: Partial<Record<keyof typeof PARAMETER, Control>>
  largestSize?: number
  smallestSize?: number
  usualSize?: number
  firstPage?: number
  firstOffset?: number
  /** `after` takes a cursor from the API, and not the id of an item. */
  afterIsOpaque?: boolean
  /** The response has a next link or cursor whenever there is more. */
  announcesNext?: boolean
}

interface Input {
  control: Control
  shape: Shape
  description: string
}

const fieldsIn = (shape: Shape): [string, Schema][] =>
  shape.flatMap(({ properties = {} }) => Object.entries(properties))

const ANY_ROLE = new RegExp(
  Object.values(PARAMETER)
    .map(({ source }) => source)
    .join('|'),
)
const isWanted = (name: string): boolean => ANY_ROLE.test(normalizeName(name)) || /limit$/i.test(name)

function inputsOf(catalog: Catalog, operation: Operation): Input[] {
  const input = (name: string, place: Control['in'], schema: Schema, description = '', within?: string): Input => {
    const shape = flattenSchemas(catalog, [schema])
    const numeric = allows(shape, 'integer') || allows(shape, 'number')
    return {
      control: { name, in: place, numeric, ...(within && { within }) },
      shape,
      description: description || (shape[0]?.description ?? ''),
    }
  }
  const membersOf = (schema: Schema | undefined): [string, Schema][] => fieldsIn(flattenSchemas(catalog, [schema]))
  const isGroup = (name: string): boolean => /^(page|paging|pagination|pageable|options)$/.test(normalizeName(name))
  const inputs: Input[] = []
  for (const { name, in: place, schema, description, style } of operation.parameters) {
    if (place === 'header' && /continuation|cursor|pagetoken/.test(normalizeName(name)))
      inputs.push(input(name, place, schema, description))
    if (place !== 'query') continue
    const members = isGroup(name) && (style === 'deepObject' || name !== 'page') ? membersOf(schema) : []
    for (const [key, member] of members)
      inputs.push(input(style === 'deepObject' ? `${name}[${key}]` : key, place, member))
    if (members.length === 0 && isWanted(name)) inputs.push(input(name, place, schema, description))
  }
  for (const [name, schema] of operation.method === 'GET' ? [] : membersOf(defaultRequestMedia(operation)?.schema)) {
    const members = isGroup(name) ? membersOf(schema).filter(([key]) => isWanted(key)) : []
    for (const [key, member] of members) inputs.push(input(key, 'body', member, '', name))
    if (members.length === 0 && isWanted(name)) inputs.push(input(name, 'body', schema))
  }
  return inputs
}

/** Names such as `from`, `since` and `size` also stand for times and filters. */
function fits(role: keyof typeof PARAMETER, { control, shape, description }: Input, all: Input[]): boolean {
  const name = normalizeName(control.name)
  const has = (sibling: string): boolean => all.some((other) => normalizeName(other.control.name) === sibling)
  if (control.in === 'header') return role === 'token'
  if (allows(shape, 'boolean') || allows(shape, 'array')) return false
  // Some APIs call their cursor `page` or `offset`.
  if (/^(page|offset)$/.test(name) && !control.numeric && /cursor|token/i.test(description)) return role === 'token'
  if (!PARAMETER[role].test(name)) return false
  const isTime =
    shape.some(({ format }) => /date|time/.test(format ?? '')) ||
    /\b(timestamp|date|time|epoch|iso ?8601)\b/i.test(description)
  if (role === 'after' || role === 'before')
    return (
      /id$|^start|^ending/.test(name) ||
      (!isTime && (name !== 'since' || control.numeric || /\bid\b/i.test(description)))
    )
  // `first` is a size beside `after`, and an offset beside `max`.
  if (name === 'first' && (role === 'offset') !== has('max')) return false
  if (name === 'max')
    return has('first') || /number of (results|items|records)|page size|to return\b/i.test(description)
  if (name === 'position') return !control.numeric && /pag(e|in)/i.test(description)
  if (/^(start|startat|from|p|first|rows|skipcount)$/.test(name)) return control.numeric && !isTime
  if (/.offset$/.test(name)) return /^(pag|result|row|record|item)/.test(name) || has(name.replace(/offset$/, 'limit'))
  return !/^(size|count)$/.test(name) || control.numeric || /number of/i.test(description)
}

const numberIn = (shape: Shape, key: 'minimum' | 'maximum' | 'default'): number | undefined =>
  shape.map((schema) => Number(schema[key] ?? Number.NaN)).find(Number.isFinite)

/** Many specs give the largest page size only in words. */
function largestSize({ shape, description }: Input): number | undefined {
  const listed = shape
    .flatMap((schema) => schema.enum ?? [])
    .map(Number)
    .filter(Number.isFinite)
  const words =
    /\b(?:max(?:imum)?(?: (?:allowed|permitted|possible|value|page size|size|limit|is|of))*|up to|at most|between \d+ (?:and|to)|from \d+ to|(?:larger|greater|more) than|cannot exceed)[\s:=`*]+(\d[\d,]*)/i
  const stated = Number(words.exec(description)?.[1]?.replaceAll(',', ''))
  const largest = listed.length > 0 ? Math.max(...listed) : (numberIn(shape, 'maximum') ?? stated)
  // The limit of an integer type is not a page size.
  return largest > 1 && largest < 32_767 && largest >= (numberIn(shape, 'default') ?? 0)
    ? Math.floor(largest)
    : undefined
}

/** The shapes of a response and of the envelopes in it, each with the keys that lead to it. */
function envelopesOf(
  catalog: Catalog,
  schema: Schema | undefined,
  path: string[] = [],
): { path: string[]; shape: Shape }[] {
  const shape = flattenSchemas(catalog, [schema])
  const inner = path.length < 3 ? fieldsIn(shape).filter(([name]) => isAboutPaging([name, ''], [])) : []
  return [{ path, shape }, ...inner.flatMap(([name, field]) => envelopesOf(catalog, field, [...path, name]))]
}

const responseSchema = (operation: Operation): Schema | undefined => defaultResponseMedia(operation)?.schema

function announcesNext(catalog: Catalog, operation: Operation): boolean {
  if (operation.response?.headers.some((name) => name.toLowerCase() === 'link')) return true
  return envelopesOf(catalog, responseSchema(operation)).some(({ path, shape }) =>
    fieldsIn(shape).some(([name]) => leadsOn([...path, name])),
  )
}

function holdsList(catalog: Catalog, operation: Operation): boolean {
  const isList = (shape: Shape): boolean => allows(shape, 'array') || shape.some(({ items }) => items)
  return envelopesOf(catalog, responseSchema(operation)).some(
    ({ shape }) => isList(shape) || fieldsIn(shape).some(([, field]) => isList(flattenSchemas(catalog, [field]))),
  )
}

function requestSchemeOf(catalog: Catalog, operation: Operation): Scheme {
  const scheme: Scheme = { controls: {} }
  const inputs = inputsOf(catalog, operation)
  for (const role of Object.keys(PARAMETER) as (keyof typeof PARAMETER)[]) {
    const fitting = inputs.filter((input) => fits(role, input, inputs))
    const input =
      fitting.find(({ control }) => (role === 'size' ? /page|limit/i : /^offset$/i).test(control.name)) ?? fitting[0]
    if (!input) continue
    const { control, shape, description } = input
    const usual = numberIn(shape, 'default')
    scheme.controls[role] = control
    if (role === 'size')
      Object.assign(scheme, {
        largestSize: largestSize(input),
        smallestSize: numberIn(shape, 'minimum'),
        usualSize: usual,
      })
    if (role === 'page') scheme.firstPage = usual ?? (numberIn(shape, 'minimum') === 1 ? 1 : undefined)
    if (role === 'offset')
      scheme.firstOffset = usual ?? (numberIn(shape, 'minimum') === 1 || /\b(1|one)-based/i.test(description) ? 1 : 0)
    if (role === 'after')
      scheme.afterIsOpaque = /cursor|token/i.test(description) && !/\b(id|identifier)\b/i.test(description)
  }
  return scheme
}

export function schemeOf(catalog: Catalog, operation: Operation | undefined): Scheme {
  if (!operation) return { controls: {} }
  return { ...requestSchemeOf(catalog, operation), announcesNext: announcesNext(catalog, operation) }
}

/** The field of the response that leads on, if `mask` picks a list from the response's top level and leaves it out. */
export function leadMissingFrom(mask: string, catalog: Catalog, operation: Operation): string | undefined {
  const fields = fieldsIn(flattenSchemas(catalog, [responseSchema(operation)]))
  const picked = mask.split(/[^\w*]+/)
  const lead = fields.find(([name]) => leadsOn([name]))?.[0]
  const picksList = fields.some(
    ([name, field]) => picked.includes(name) && allows(flattenSchemas(catalog, [field]), 'array'),
  )
  return lead && picksList && !picked.includes(lead) ? lead : undefined
}

export type Override = ApiConfig['paging'][number]

export function overrideFor(config: ApiConfig, method: string, segments: readonly string[]): Override | undefined {
  return config.paging.find(({ match }) => compilePattern(match)(method, segments))
}

/** Whether the spec shows a way from one page to the next. */
export function comesInPages(catalog: Catalog, operation: Operation): boolean {
  const { method, operationId, summary } = operation
  if (
    method !== 'GET' &&
    (!/^(POST|QUERY)$/.test(method) || /^(create|add|insert)/i.test(operationId ?? summary ?? ''))
  )
    return false
  const { controls } = requestSchemeOf(catalog, operation)
  const moves = Boolean(
    controls.token ?? controls.page ?? controls.offset ?? (controls.size && (controls.after ?? controls.before)),
  )
  if (method !== 'GET') return moves && holdsList(catalog, operation)
  if (moves && (controls.size || Object.keys(responseSchema(operation) ?? {}).length === 0)) return true
  return Boolean(moves || controls.after || announcesNext(catalog, operation)) && holdsList(catalog, operation)
}
