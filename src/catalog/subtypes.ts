import type { Discriminator, Schema, Tag } from './model.ts'

/** OData specs require this field on every object, but their servers almost never do. */
export const TYPE_ANNOTATION = '@odata.type'

/** Narrows a schema to the values whose field `property` holds one of `tags`. */
export const withTags = (schema: Schema, property: string, tags: Tag[]): Schema => ({
  ...schema,
  properties: { ...schema.properties, [property]: { ...schema.properties?.[property], enum: tags } },
})

/**
 * Returns one schema for each tag. OData gets none: nearly all its types have subtypes, and a value is mostly of the
 * base type, so their fields would only crowd out the base's own.
 */
export function listSubtypes({ property, subtypes }: Discriminator): Schema[] {
  return property === TYPE_ANNOTATION ? [] : subtypes.map(([tag, $ref]) => withTags({ $ref }, property, [tag]))
}

/** Returns the alternatives for a value of a base type. The last is the base itself, which asks for nothing more. */
export function listAlternatives(discriminator: Discriminator): Schema[] {
  const { property, tag, subtypes } = discriminator
  const alternatives = listSubtypes(discriminator)
  const isListed = subtypes.some(([other]) => other === tag)
  return alternatives.length === 0 || isListed ? alternatives : [...alternatives, withTags({}, property, [tag])]
}
