import type { Catalog, Schema, SchemaType } from '../../catalog/model.ts'

const MAX_BRANCHES = 200

/** A schema with its `anyOf` flattened: every resolved schema that may describe one value. */
export type Shape = readonly Schema[]

export function flattenSchemas(catalog: Catalog, schemas: readonly (Schema | undefined | false)[]): Shape {
  const flat: Schema[] = []
  const seen = new Set<unknown>()
  const queue = [...schemas]
  for (const schema of queue) {
    if (!schema || seen.has(schema.$ref ?? schema) || flat.length >= MAX_BRANCHES) continue
    seen.add(schema.$ref ?? schema)
    const resolved = catalog.resolve(schema)
    flat.push(resolved)
    queue.push(...(resolved.anyOf ?? []))
  }
  return flat
}

export function getProperty({ properties }: Schema, name: string): Schema | undefined {
  return properties && Object.hasOwn(properties, name) ? properties[name] : undefined
}

export function flattenField(catalog: Catalog, flat: Shape, name: string): Shape {
  const fields = flat.map((schema) => getProperty(schema, name) ?? schema.additionalProperties)
  return flattenSchemas(catalog, fields)
}

export function flattenItems(catalog: Catalog, flat: Shape): Shape {
  const items = flat.map((schema) => schema.items)
  return flattenSchemas(catalog, items)
}

export const allows = (flat: Shape, type: SchemaType): boolean => flat.some((schema) => schema.type?.includes(type))

/** Whether the spec allows a string but no array or object, so that those must be serialized into a string. */
export const isOnlyText = (flat: Shape): boolean =>
  allows(flat, 'string') && !allows(flat, 'array') && !allows(flat, 'object')

export const hasFormat = (flat: Shape, format: string): boolean => flat.some((schema) => schema.format === format)
