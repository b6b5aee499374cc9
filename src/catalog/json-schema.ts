import { isJsonType, isTextType } from '../common/media-types.ts'
import { isRecord } from '../common/values.ts'
import { asBoolean, asList, asNode, asNumber, asText, asTexts, type Node, setOwn } from './coerce.ts'
import { getChild, parsePointer } from './json-pointer.ts'
import type { Schema, SchemaType } from './model.ts'
import { findExample, isTellingPattern, leavesSyntaxOpen } from './value-syntax.ts'

/** What reading a schema needs from the document around it. */
export interface SchemaScope {
  /** Returns the replacement for a `$ref`: a reference to a named schema, or the target itself. */
  follow(ref: string): Schema
  /** Returns a member of a union that has a `discriminator`, once for each tag that selects it. */
  tagMember?(union: Node, source: unknown, member: Schema): Schema[]
}

/** JSON Schema's types, and the non-standard names that specs use for them. */
const TYPES = new Map<string, SchemaType>([
  ...(['string', 'number', 'integer', 'boolean', 'array', 'object'] as const).map((type) => [type, type] as const),
  ...['file', 'date', 'datetime', 'date-time', 'uuid', 'text'].map((type) => [type, 'string'] as const),
  ...['int', 'long', 'int32', 'int64'].map((type) => [type, 'integer'] as const),
  ...['float', 'double', 'decimal'].map((type) => [type, 'number'] as const),
  ['bool', 'boolean'],
])

const MOST_INLINED_REFS = 1000

/** Reads a JSON Schema that is not part of a spec, and inlines its `$ref`s. A cyclic one accepts any value. */
export function standaloneSchema(jsonSchema: unknown): Schema {
  const open = new Set(['#'])
  let inlined = 0
  const follow = (ref: string): Schema => {
    if (!ref.startsWith('#') || open.has(ref) || ++inlined > MOST_INLINED_REFS) return {}
    open.add(ref)
    const schema = readSchema(parsePointer(ref.slice(1)).reduce(getChild, jsonSchema), { follow })
    open.delete(ref)
    return schema
  }
  return readSchema(jsonSchema, { follow })
}

/** Converts any dialect, from Swagger 2 to JSON Schema 2020-12, to the catalog's `Schema`. */
export function readSchema(source: unknown, scope: SchemaScope): Schema {
  if (!isRecord(source)) return typeof source === 'string' ? readSchema({ type: source }, scope) : {}
  const schema: Schema = {}
  const parts: Schema[] = []
  let hasSyntax = false
  // Looping over the keys that are present is several times faster than testing for every keyword.
  for (const key in source) {
    const value = source[key]
    switch (key) {
      case '$ref':
      case '$dynamicRef':
        if (typeof value === 'string') parts.push(scope.follow(value))
        break
      case 'type':
        readType(schema, value)
        break
      case 'format':
      case 'title':
      case 'description': {
        const text = asText(value)
        if (text) schema[key] = text
        break
      }
      case 'nullable':
      case 'x-nullable':
        if (asBoolean(value)) schema.nullable = true
        break
      case 'readOnly':
      case 'writeOnly':
      case 'deprecated':
        if (asBoolean(value)) schema[key] = true
        break
      case 'default':
        if (value !== null) schema.default = value
        break
      case 'minimum':
      case 'maximum':
      case 'exclusiveMinimum':
      case 'exclusiveMaximum':
        readBounds(schema, source)
        break
      case 'enum':
      case 'const':
        readEnum(schema, source)
        break
      case 'contentMediaType':
      case 'contentEncoding':
        readContentType(schema, source)
        break
      case 'example':
      case 'examples':
      case 'x-example':
      case 'pattern':
        hasSyntax = true
        break
      case 'properties':
        if (isRecord(value)) readProperties(schema, value, scope)
        break
      case 'required':
        if (Array.isArray(value)) addRequired(schema, asTexts(value))
        break
      case 'additionalProperties':
      case 'patternProperties':
        schema.additionalProperties ??= readOtherProperties(source, scope)
        break
      case 'items':
      case 'prefixItems':
        schema.items ??= toUnion([...asList(source.prefixItems), ...asList(source.items || undefined)], scope)
        break
      case 'allOf':
        for (const part of asList(value)) parts.push(readSchema(part, scope))
        break
      case 'anyOf':
      case 'oneOf':
        parts.push(toUnion(asList(value), scope, source))
        break
    }
  }
  // Many specs put the `enum` on the array although it describes the items.
  if (source.type === 'array' && schema.enum?.every((value) => !Array.isArray(value))) {
    schema.items = { enum: schema.enum, ...schema.items }
    delete schema.enum
  }
  if (source.type === undefined && schema.items) schema.type = ['array']
  else if (source.type === undefined && schema.properties) schema.type = ['object']
  if (hasSyntax && leavesSyntaxOpen(schema)) readSyntax(schema, source)
  return parts.length === 0 ? schema : combine(schema, parts)
}

function readType(schema: Schema, value: unknown): void {
  // Nearly every schema has one standard type.
  if (typeof value === 'string' && TYPES.get(value) === value) {
    schema.type = [value as SchemaType]
    return
  }
  for (const written of Array.isArray(value) ? value : [value]) {
    const name = written === null ? 'null' : (asText(written)?.toLowerCase() ?? '')
    const type = TYPES.get(name)
    if (type && !schema.type?.includes(type)) schema.type = schema.type ? [...schema.type, type] : [type]
    if (name === 'null') schema.nullable = true
    if (name === 'file') schema.format = 'binary'
  }
  if (schema.nullable && !schema.type && asTexts(value).every((name) => name === 'null')) schema.enum = [null]
}

/** Unencoded content that is not text can only be a file. */
function readContentType(schema: Schema, source: Node): void {
  const type = asText(source.contentMediaType)
  const encoding = asText(source.contentEncoding)?.toLowerCase()
  if (encoding === 'base64') schema.format ??= 'byte'
  if (!type || (encoding && encoding !== 'binary')) return
  if (isJsonType(type) || isTextType(type)) schema.contentMediaType = type
  else schema.format ??= 'binary'
}

function readSyntax(schema: Schema, source: Node): void {
  const example = findExample(source)
  if (example !== undefined) schema.example = example
  if (typeof source.pattern === 'string' && isTellingPattern(source.pattern)) schema.pattern = source.pattern
}

function readBounds(schema: Schema, source: Node): void {
  const step = asList(source.type).includes('integer') ? 1 : 0
  const bound = (inclusive: unknown, exclusive: unknown, inward: number): number | undefined => {
    const limit = asNumber(exclusive) ?? asNumber(inclusive)
    return limit !== undefined && exclusive !== undefined && exclusive !== false ? limit + inward : limit
  }
  const minimum = bound(source.minimum, source.exclusiveMinimum, step)
  const maximum = bound(source.maximum, source.exclusiveMaximum, -step)
  if (minimum !== undefined) schema.minimum = minimum
  if (maximum !== undefined) schema.maximum = maximum
}

const isOnlyString = (type: unknown): boolean =>
  asTexts(type)
    .filter((name) => name !== 'null')
    .join() === 'string'

function readEnum(schema: Schema, source: Node): void {
  const written = 'const' in source ? [source.const] : Array.isArray(source.enum) ? source.enum : []
  let values = written
  if (written.includes(null)) {
    schema.nullable = true
    if (written.length > 1) values = written.filter((value) => value !== null)
  }
  // In YAML, `enum: [1, true]` under `type: string` is text that lacks its quotes.
  if (values.some((value) => typeof value !== 'string') && isOnlyString(source.type)) {
    values = values.map((value) => (typeof value === 'object' ? value : String(value)))
  }
  if (values.length > 0) schema.enum = values
}

function addRequired(schema: Schema, names: string[]): void {
  if (names.length > 0) schema.required = [...new Set([...(schema.required ?? []), ...names])]
}

function readProperties(schema: Schema, sources: Node, scope: SchemaScope): void {
  const properties: Record<string, Schema> = {}
  for (const name in sources) {
    const source = sources[name]
    if (name === '$ref' && typeof source === 'string') continue
    setOwn(properties, name, readSchema(source, scope))
    // Draft 3's `required: true` is still common. On an object it may mean "the body is required", so is ignored.
    if (isRecord(source) && source.required === true && !source.properties) addRequired(schema, [name])
    schema.properties = properties
  }
}

function readOtherProperties(source: Node, scope: SchemaScope): Schema | false {
  const patterned = Object.values(asNode(source.patternProperties))
  if (source.additionalProperties === false && patterned.length === 0) return false
  return toUnion([...patterned, ...asList(source.additionalProperties || undefined)], scope)
}

const isNull = (schema: Schema): boolean => schema.enum?.length === 1 && schema.enum[0] === null

/** OpenAPI 3.0 cannot mark a `$ref` nullable, so generators offer a bare nullable object beside it. */
const isNullStandIn = (schema: Schema): boolean =>
  schema.nullable === true && schema.type?.[0] === 'object' && Object.keys(schema).length === 2

function toUnion(sources: unknown[], scope: SchemaScope, holder?: Node): Schema {
  const all: Schema[] = []
  for (const source of sources) {
    const member = readSchema(source, scope)
    if (holder?.discriminator && scope.tagMember) all.push(...scope.tagMember(holder, source, member))
    else all.push(member)
  }
  if (all.length < 2) return all[0] ?? {}
  const named = all.some((member) => member.$ref)
  const members = all.filter((member) => !isNull(member) && !(named && isNullStandIn(member)))
  const union = members.length > 1 ? { anyOf: members } : (members[0] ?? { enum: [null] })
  return members.length < all.length ? { ...union, nullable: true } : union
}

const hasFields = (schema: Schema): boolean =>
  Boolean(schema.properties || schema.required || schema.items || schema.additionalProperties)

/** Whether a schema says anything about the value, rather than only describing it. */
export const hasShape = (schema: Schema): boolean =>
  Boolean(schema.$ref || schema.type || schema.enum || schema.allOf || schema.anyOf) || hasFields(schema)

/** Joins a schema's own keywords with its parts, dropping wrappers that only put a description beside a `$ref`. */
function combine(own: Schema, parts: Schema[]): Schema {
  const shaped = parts.filter(hasShape)
  const [only] = shaped
  if (shaped.length < parts.length) own = Object.assign({}, ...parts.filter((part) => !hasShape(part)), own)
  if (!only) return own
  const isPlainUnion = only.anyOf && !only.allOf && !hasFields(only)
  if (shaped.length > 1 || (hasFields(own) && !isPlainUnion)) return { ...own, allOf: shaped }
  return Object.assign({}, only, own)
}

export const isBinary = ({ format }: Schema): boolean => format === 'binary' || format === 'file'
