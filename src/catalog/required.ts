import type { Catalog, Parameter, Schema } from './model.ts'

type Resolver = Pick<Catalog, 'resolve'>

const KEY_NAME = /^_?(id|uuid|guid|pk)$/i
const SAYS_GENERATED =
  /\bauto[- _]?(generated|increment|assigned)|\b(automatically|server|system)[- ](generated|assigned)|\b(generated|assigned|set) (automatically|by the (server|database|system))/i

/** Whether this is the field with which a POST asks to be handled as another method. */
export const isMethodField = (name: string): boolean => name.toLowerCase() === '_method'

/** Returns the value of a `_method` whose schema leaves no choice or has a default. The gateway fills that in. */
export function getFixedMethod({ resolve }: Resolver, name: string, schema: Schema | undefined): string | undefined {
  if (!schema || !isMethodField(name)) return undefined
  const { enum: values, default: fallback } = resolve(schema)
  const value = values?.length === 1 ? values[0] : fallback
  return typeof value === 'string' ? value : undefined
}

/** Generators that describe a table require every column that cannot be null, even a key that the database makes. */
function isGeneratedKey({ resolve }: Resolver, name: string, schema: Schema): boolean {
  const { description = '', type = [], format } = resolve(schema)
  if (!description.includes('<pk/>')) return KEY_NAME.test(name) && SAYS_GENERATED.test(description)
  // PostgREST marks every primary key. One that is text, or that refers to another table, comes from the caller.
  return !description.includes('<fk ') && (type.includes('integer') || type.includes('number') || format === 'uuid')
}

/** Whether the server or the gateway supplies a field, so that a call may omit it although the spec requires it. */
export function isSupplied(catalog: Resolver, name: string, schema: Schema | undefined): boolean {
  return (
    schema !== undefined &&
    (isGeneratedKey(catalog, name, schema) || getFixedMethod(catalog, name, schema) !== undefined)
  )
}

/** Whether a call must pass a parameter. An object that is spread over the query sends nothing if it has no fields. */
export function mustBePassed(catalog: Resolver, parameter: Parameter): boolean {
  const { name, required, schema, style, explode, contentType } = parameter
  if (!required || parameter.in !== 'query') return required
  if (getFixedMethod(catalog, name, schema) !== undefined) return false
  if (contentType || !(explode || style === 'deepObject')) return true
  const object = catalog.resolve(schema)
  if (object.type?.join() !== 'object' || object.anyOf) return true
  const hasDefault = (field: string): boolean => catalog.resolve(object.properties?.[field] ?? {}).default !== undefined
  return !requiredToSend(catalog, object).every(hasDefault)
}

/** Lists the fields that a request must send. `schema` is resolved, and may declare its fields in its `anyOf`. */
export function requiredToSend(catalog: Resolver, schema: Schema): string[] {
  const { resolve } = catalog
  const { required = [], anyOf = [] } = schema
  if (required.length === 0) return required
  const holders = [schema, ...anyOf.map((branch) => resolve(branch))]
  const findFields = (name: string): Schema[] =>
    holders.flatMap(({ properties = {} }) => (Object.hasOwn(properties, name) && properties[name]) || [])
  const isReadOnly = (name: string): boolean =>
    findFields(name).some((field) => field.readOnly || resolve(field).readOnly)
  const writable = required.filter((name) => !isReadOnly(name))
  // A schema with no properties that requires read-only fields was written for responses, so `id` is not needed.
  const isForResponses = writable.length < required.length && !schema.properties
  return writable.filter(
    (name) => !(isForResponses && name === 'id') && !findFields(name).some((field) => isSupplied(catalog, name, field)),
  )
}
