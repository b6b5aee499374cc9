import type { Catalog, Schema, SchemaType } from '../../../catalog/model.ts'

const MOST_BRANCHES = 200

/** A schema with its `anyOf` flattened: every resolved schema that may describe one value. */
export type Shape = readonly Schema[]

export function shapeOf(catalog: Catalog, schemas: readonly (Schema | undefined | false)[]): Shape {
  const shape: Schema[] = []
  const seen = new Set<unknown>()
  const waiting = [...schemas]
  for (const schema of waiting) {
    if (!schema || seen.has(schema.$ref ?? schema) || shape.length >= MOST_BRANCHES) continue
    seen.add(schema.$ref ?? schema)
    const resolved = catalog.resolve(schema)
    shape.push(resolved)
    waiting.push(...(resolved.anyOf ?? []))
  }
  return shape
}

export function propertyOf({ properties }: Schema, name: string): Schema | undefined {
  return properties && Object.hasOwn(properties, name) ? properties[name] : undefined
}

export const fieldShape = (catalog: Catalog, shape: Shape, name: string): Shape =>
  shapeOf(
    catalog,
    shape.map((schema) => propertyOf(schema, name) ?? schema.additionalProperties),
  )

export const itemShape = (catalog: Catalog, shape: Shape): Shape =>
  shapeOf(
    catalog,
    shape.map(({ items }) => items),
  )

export const allows = (shape: Shape, type: SchemaType): boolean => shape.some((schema) => schema.type?.includes(type))

/** The spec has it as text and nothing else, so a list or an object must be written into that text. */
export const isOnlyText = (shape: Shape): boolean =>
  allows(shape, 'string') && !allows(shape, 'array') && !allows(shape, 'object')

export const hasFormat = (shape: Shape, format: string): boolean => shape.some((schema) => schema.format === format)
