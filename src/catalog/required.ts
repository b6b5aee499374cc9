import type { Catalog, Schema } from './model.ts'

/** The names that a resolved schema requires of a request, where its fields may be declared in its alternatives. */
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
  // A list that names what only the server sets, and declares no fields, was written for responses. So was its id.
  const isForResponses = writable.length < required.length && !schema.properties
  return isForResponses ? writable.filter((name) => name !== 'id') : writable
}
