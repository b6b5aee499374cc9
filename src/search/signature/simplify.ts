import { isBinary } from '../../catalog/json-schema.ts'
import type { Catalog, Schema, SchemaType } from '../../catalog/model.ts'
import { requiredToSend } from '../../catalog/required.ts'
import { type MergedSubtypes, mergeSubtypes } from './subtypes.ts'
import { enumValues } from './syntax.ts'

/** A type that is looked up by name is shown for `both` directions. */
export type Direction = 'request' | 'response' | 'both'
export type Schemas = Pick<Catalog, 'resolve'>

type Base = { schema: Schema; name: string | undefined; nullable: boolean }

/** The top level of a schema, reduced to the one kind of TypeScript type that shows it best. */
export type SimpleType = Base &
  (
    | { kind: 'scalar'; text: string }
    | { kind: 'enum'; values: unknown[] }
    | { kind: 'array' | 'map'; item: Schema }
    /** `choices` are the alternatives that were merged into it. */
    | { kind: 'object'; choices?: Schema[]; subtypes?: MergedSubtypes }
    | { kind: 'union'; members: SimpleType[] }
  )

const MAX_UNION_DEPTH = 3
const MAX_MEMBERS = 64
/** A union of more objects than this is easier to read as one merged object. */
const MAX_SEPARATE_OBJECTS = 3

interface SimplifyState {
  depth: number
  /** How many more schemas may be visited. Nested unions can double in size at each level. */
  left: { count: number }
  keepApart: boolean
}

/** Unions are slow to simplify. An entry lives only while the catalog keeps its schema decoded. */
const cache = new WeakMap<Schema, SimpleType>()

/** With `keepApart`, the objects of a large union stay separate instead of being merged. */
export function simplify(schemas: Schemas, source: Schema, keepApart = false): SimpleType {
  let found = keepApart || !source.anyOf ? undefined : cache.get(source)
  if (found) return found
  found = simplifyLevel(schemas, source, { depth: 0, left: { count: MAX_MEMBERS * 2 }, keepApart })
  if (!keepApart && source.anyOf) cache.set(source, found)
  return found
}

function simplifyLevel(schemas: Schemas, source: Schema, walk: SimplifyState): SimpleType {
  const schema = source.$ref || source.allOf ? schemas.resolve(source) : source
  const name = findName(source)
  const nullable = Boolean(schema.nullable || source.nullable)
  if (schema.discriminator) {
    const subtypes = mergeSubtypes(schemas, schema, schema.discriminator)
    return { schema: subtypes.schema, name, nullable, kind: 'object', choices: subtypes.choices, subtypes }
  }
  if (schema.anyOf?.length && walk.depth < MAX_UNION_DEPTH) {
    const union = simplifyUnion(schemas, { schema, name, nullable }, walk)
    if (union) return union
  }
  const values = enumValues(schema)
  if (values.length) return { schema, name, nullable, kind: 'enum', values }
  const types = schema.type ?? []
  if (types.length > 1) {
    const members = types.map((type) => simplifyLevel(schemas, { ...schema, anyOf: [], type: [type] }, walk))
    return { schema, name, nullable, kind: 'union', members }
  }
  const [type] = types
  if (type === 'array' || (!type && schema.items))
    return { schema, name, nullable, kind: 'array', item: schema.items ?? {} }
  if (type && type !== 'object') return { schema, name, nullable, kind: 'scalar', text: scalarText(type, schema) }
  if (hasFields(schema)) return { schema, name, nullable, kind: 'object' }
  if (schema.additionalProperties) return { schema, name, nullable, kind: 'map', item: schema.additionalProperties }
  return { schema, name, nullable, kind: 'scalar', text: type ?? (isBinary(schema) ? 'Uint8Array' : 'unknown') }
}

function scalarText(type: SchemaType, schema: Schema): string {
  if (type === 'integer') return 'number'
  return type === 'string' && isBinary(schema) ? 'Uint8Array' : type
}

function hasFields(schema: Schema): boolean {
  for (const _ in schema.properties) return true
  return false
}

/** A reference keeps its name if `allOf` wraps it only to add a description or make it nullable. */
function findName(source: Schema): string | undefined {
  if (source.$ref) return source.$ref
  if (!source.allOf || hasFields(source)) return undefined
  const parts = source.allOf.filter((part) => part.$ref || part.allOf || part.anyOf || hasFields(part))
  return parts.length === 1 ? parts[0]?.$ref : undefined
}

/** One named type may be in a union twice, with other required fields or another tag. */
function dedupeKey(member: SimpleType): unknown {
  if (member.kind === 'scalar') return member.text
  if (!member.name) return member
  const tags = Object.values(member.schema.properties ?? {}).map((field) => field.enum?.[0])
  return `${member.name} ${member.schema.required} ${tags}`
}

const isVague = (member: SimpleType): boolean =>
  (member.kind === 'scalar' && (member.text === 'unknown' || member.text === 'object')) ||
  (member.kind === 'enum' && member.values.length === 1 && member.values[0] === '')

/** Flattens nested unions, drops duplicate and vague members, and merges members of the same kind. */
function simplifyUnion(schemas: Schemas, base: Base, walk: SimplifyState): SimpleType | undefined {
  const { schema } = base
  const all = (schema.anyOf ?? []).slice(0, MAX_MEMBERS).flatMap((source) => {
    if (walk.left.count-- <= 0) return []
    const member = simplifyLevel(schemas, source, { depth: walk.depth + 1, left: walk.left, keepApart: true })
    return member.kind === 'union' && !(walk.keepApart && !walk.depth && member.name) ? member.members : [member]
  })
  const nullable = base.nullable || all.some((member) => member.nullable)
  const distinct = new Map(all.map((member) => [dedupeKey(member), member]))
  let members = [...distinct.values()].filter((member) => !isVague(member))
  const except = (kind: SimpleType['kind']): SimpleType[] => members.filter((member) => member.kind !== kind)
  const objects = members.filter((member) => member.kind === 'object')
  if (hasFields(schema) && !objects.length) return { ...base, kind: 'object', choices: all.map(({ schema }) => schema) }
  const required = (hasFields(schema) ? schema.required : requiredToSend(schemas, schema)) ?? []
  const sharesName = objects.some(({ name }, at) => name && objects.findIndex((other) => other.name === name) < at)
  if (hasFields(schema) || ((objects.length > MAX_SEPARATE_OBJECTS || sharesName) && !walk.keepApart)) {
    const choices = objects.map(({ schema }) => schema)
    const merged = mergeObjects(schemas, { ...schema, required }, choices)
    members = [...except('object'), { ...base, kind: 'object', schema: merged, choices }]
  } else if (required.length > 0) {
    const addRequired = (own: Schema): Schema => ({ ...own, required: [...(own.required ?? []), ...required] })
    members = members.map((member) =>
      member.kind === 'object' ? { ...member, schema: addRequired(member.schema) } : member,
    )
  }
  const items = members.flatMap((member) => (member.kind === 'array' ? [member.item] : []))
  if (items.length > 2) members = [...except('array'), { ...base, kind: 'array', item: { anyOf: items } }]
  const enums = members.filter((member) => member.kind === 'enum')
  if (enums.length > 1) {
    const values = [...new Set(enums.flatMap((member) => member.values))]
    members = [{ ...base, kind: 'enum', values }, ...except('enum')]
  }
  const [only] = members
  if (!only) return all[0] && !schema.type?.length && !schema.items ? { ...all[0], nullable } : undefined
  if (members.length > 1) return { ...base, nullable, kind: 'union', members }
  const { anyOf: _, ...own } = schema
  return { ...only, nullable, name: only.name ?? base.name, schema: { ...own, ...only.schema } }
}

/** Merges alternatives into one object, in which a field is required only if all of them require it. */
function mergeObjects(schemas: Schemas, shared: Schema, alternatives: Schema[]): Schema {
  const variants = new Map<string, Schema[]>()
  for (const { properties = {} } of [shared, ...alternatives]) {
    for (const [key, field] of Object.entries(properties)) variants.set(key, [...(variants.get(key) ?? []), field])
  }
  const properties = Object.fromEntries(
    [...variants].map(([key, fields]): [string, Schema] => {
      const writable = fields.filter((field) => !field.readOnly && !schemas.resolve(field).readOnly)
      const anyOf = writable.length > 0 ? writable : fields
      const [first = {}] = anyOf
      const same = anyOf.every((field) => field === first || (first.$ref && field.$ref === first.$ref))
      return [key, same ? first : { anyOf, readOnly: writable.length === 0 }]
    }),
  )
  const always = [...variants.keys()].filter((key) => alternatives.every(({ required }) => required?.includes(key)))
  return { ...shared, anyOf: [], properties, required: [...(shared.required ?? []), ...always] }
}
