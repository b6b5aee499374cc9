import type { Catalog, Schema } from './model.ts'

/** Lists the fields that a request must send. `schema` is resolved, and may declare its fields in its `anyOf`. */
export function requiredToSend({ resolve }: Pick<Catalog, 'resolve'>, schema: Schema): string[] {
  const { required = [], anyOf = [] } = schema
  if (required.length === 0) return required
  const holders = [schema, ...anyOf.map((branch) => resolve(branch))]
  const isReadOnly = (name: string): boolean =>
    holders.some(({ properties = {} }) => {
      const field = Object.hasOwn(properties, name) ? properties[name] : undefined
      return field !== undefined && (field.readOnly || resolve(field).readOnly)
    })
  const writable = required.filter((name) => !isReadOnly(name))
  // A schema with no properties that requires read-only fields was written for responses, so `id` is not needed.
  const isForResponses = writable.length < required.length && !schema.properties
  return isForResponses ? writable.filter((name) => name !== 'id') : writable
}
