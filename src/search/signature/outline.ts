import { isBinary } from '../../catalog/json-schema.ts'
import type { Catalog, Schema, SchemaType } from '../../catalog/model.ts'
import { requiredToSend } from '../../catalog/required.ts'
import { enumValues } from './syntax.ts'

/** A type that is looked up by name may be wanted for either. */
export type Direction = 'request' | 'response' | 'both'
export type Schemas = Pick<Catalog, 'resolve'>

/** The top level of a schema, reduced to the one form in which it is best shown. */
export type Outline = { schema: Schema; name: string | undefined; nullable: boolean } & (
  | { kind: 'scalar'; text: string }
  | { kind: 'enum'; values: unknown[] }
  | { kind: 'array' | 'map'; item: Schema }
  /** `choices` are the alternatives that were merged into it. */
  | { kind: 'object'; choices?: Schema[] }
  | { kind: 'union'; members: Outline[] }
)

const DEEPEST_UNION = 3
const MOST_MEMBERS = 64
/** More alternatives than this are easier to read as one object. */
const MOST_OBJECTS_APART = 3

interface Walk {
  depth: number
  /** Schemas that may still be looked at: unions of unions can double at each level. */
  left: { count: number }
  apart: boolean
}

/** Unions are dear to work out. An entry lasts as long as the catalog keeps the schema decoded. */
const known = new WeakMap<Schema, Outline>()

/** `apart` keeps every alternative of a union, where many objects would be merged. */
export function outlineOf(schemas: Schemas, source: Schema, apart = false): Outline {
  let found = apart || !source.anyOf ? undefined : known.get(source)
  if (found) return found
  found = outline(schemas, source, { depth: 0, left: { count: MOST_MEMBERS * 2 }, apart })
  if (!apart && source.anyOf) known.set(source, found)
  return found
}

function outline(schemas: Schemas, source: Schema, walk: Walk): Outline {
  const schema = source.$ref || source.allOf ? schemas.resolve(source) : source
  const name = nameOf(source)
  const nullable = Boolean(schema.nullable || source.nullable)
  if (schema.anyOf?.length && walk.depth < DEEPEST_UNION) {
    const union = unionOf(schemas, { schema, name, nullable }, walk)
    if (union) return union
  }
  const values = enumValues(schema)
  if (values.length) return { schema, name, nullable, kind: 'enum', values }
  const types = schema.type ?? []
  if (types.length > 1) {
    const members = types.map((type) => outline(schemas, { ...schema, anyOf: [], type: [type] }, walk))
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

/** A reference keeps its name where it is only wrapped to be described or made nullable. */
function nameOf(source: Schema): string | undefined {
  if (source.$ref) return source.$ref
  if (!source.allOf || hasFields(source)) return undefined
  const parts = source.allOf.filter((part) => part.$ref || part.allOf || part.anyOf || hasFields(part))
  return parts.length === 1 ? parts[0]?.$ref : undefined
}

const identityOf = (member: Outline): unknown =>
  member.kind === 'scalar' ? member.text : member.name ? `${member.name} ${member.schema.required}` : member

const isVague = (member: Outline): boolean =>
  (member.kind === 'scalar' && (member.text === 'unknown' || member.text === 'object')) ||
  (member.kind === 'enum' && member.values.length === 1 && member.values[0] === '')

function unionOf(
  schemas: Schemas,
  base: Pick<Outline, 'schema' | 'name' | 'nullable'>,
  walk: Walk,
): Outline | undefined {
  const { schema } = base
  const all = (schema.anyOf ?? []).slice(0, MOST_MEMBERS).flatMap((source) => {
    if (walk.left.count-- <= 0) return []
    const member = outline(schemas, source, { depth: walk.depth + 1, left: walk.left, apart: true })
    return member.kind === 'union' && !(walk.apart && !walk.depth && member.name) ? member.members : [member]
  })
  const nullable = base.nullable || all.some((member) => member.nullable)
  let members = [...new Map(all.map((member) => [identityOf(member), member])).values()].filter(
    (member) => !isVague(member),
  )
  const objects = members.filter((member) => member.kind === 'object')
  if (hasFields(schema) && !objects.length) return { ...base, kind: 'object', choices: all.map(({ schema }) => schema) }
  const required = (hasFields(schema) ? schema.required : requiredToSend(schemas, schema)) ?? []
  const sharesName = objects.some(({ name }, at) => name && objects.findIndex((other) => other.name === name) < at)
  if (hasFields(schema) || ((objects.length > MOST_OBJECTS_APART || sharesName) && !walk.apart)) {
    const choices = objects.map(({ schema }) => schema)
    const merged: Outline = {
      ...base,
      kind: 'object',
      schema: mergeObjects(schemas, { ...schema, required }, choices),
      choices,
    }
    members = [...members.filter((member) => member.kind !== 'object'), merged]
  } else if (required.length > 0) {
    const requiring = (own: Schema): Schema => ({
      ...own,
      required: [...(own.required ?? []), ...required],
    })
    members = members.map((member) =>
      member.kind === 'object' ? { ...member, schema: requiring(member.schema) } : member,
    )
  }
  const arrays = members.filter((member) => member.kind === 'array')
  if (arrays.length > 2) {
    const list: Outline = {
      ...base,
      kind: 'array',
      item: { anyOf: arrays.flatMap((member) => ('item' in member ? [member.item] : [])) },
    }
    members = [...members.filter((member) => member.kind !== 'array'), list]
  }
  const enums = members.filter((member) => member.kind === 'enum')
  if (enums.length > 1) {
    const values = [...new Set(enums.flatMap((member) => member.values))]
    members = [{ ...base, kind: 'enum', values }, ...members.filter((member) => member.kind !== 'enum')]
  }
  const [only] = members
  if (!only) return all[0] && !schema.type?.length && !schema.items ? { ...all[0], nullable } : undefined
  if (members.length > 1) return { ...base, nullable, kind: 'union', members }
  const { anyOf: _, ...own } = schema
  return { ...only, nullable, name: only.name ?? base.name, schema: { ...own, ...only.schema } }
}

/** One object with the fields of all alternatives; required are those that each requires. */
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
