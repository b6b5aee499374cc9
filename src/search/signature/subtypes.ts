import type { Catalog, Discriminator, Schema, Tag } from '../../catalog/model.ts'
import { listSubtypes } from '../../catalog/subtypes.ts'

/** A base type and its subtypes, shown as one object. */
export interface MergedSubtypes {
  schema: Schema
  choices: Schema[]
  /** The field whose value selects the subtype. */
  tagField: string
  /** For each field that only some subtypes have, their tags. */
  tagsByField: Map<string, Tag[]>
  /** The names of the subtypes whose fields are not included. */
  unmerged: string[]
  /** The base type has no tag of its own among these, so a value is probably of a subtype. */
  isOnlyBase: boolean
}

/** The fields of more subtypes than this would not fit, and are better looked up one type at a time. */
const MAX_MERGED = 24

/** An entry lives only while the catalog keeps its schema decoded. */
const cache = new WeakMap<Schema, MergedSubtypes>()

/** Gives the base's tag field all the tags, and adds the subtypes' fields as optional ones. */
export function mergeSubtypes(
  schemas: Pick<Catalog, 'resolve'>,
  base: Schema,
  discriminator: Discriminator,
): MergedSubtypes {
  const known = cache.get(base)
  if (known) return known
  const { property, subtypes } = discriminator
  const choices = subtypes.length > MAX_MERGED ? [] : listSubtypes(discriminator).map(schemas.resolve)
  const fields = new Map(Object.entries(base.properties ?? {}))
  const { description, readOnly, enum: declared = [] } = schemas.resolve(fields.get(property) ?? {})
  fields.set(property, { description, readOnly, enum: [...new Set([...subtypes.map(([tag]) => tag), ...declared])] })

  const added = new Map<string, { tags: Tag[]; variants: Map<string, Schema> }>()
  for (const [at, [tag]] of subtypes.entries()) {
    for (const [name, field] of Object.entries(choices[at]?.properties ?? {})) {
      if (fields.has(name)) continue
      const { tags = [], variants = new Map<string, Schema>() } = added.get(name) ?? {}
      added.set(name, { tags: [...tags, tag], variants: variants.set(JSON.stringify(field), field) })
    }
  }
  const tagsByField = new Map<string, Tag[]>()
  for (const [name, { tags, variants }] of added) {
    const anyOf = [...variants.values()]
    fields.set(name, anyOf.length > 1 ? { anyOf } : (anyOf[0] ?? {}))
    if (tags.length < subtypes.length) tagsByField.set(name, tags)
  }

  const schema = { ...base, anyOf: [], discriminator: undefined, properties: Object.fromEntries(fields) }
  const others = subtypes.filter(([tag]) => tag !== discriminator.tag)
  const unmerged = choices.length > 0 ? [] : [...new Set(others.map(([, name]) => name))]
  const merged = {
    schema,
    choices,
    tagField: property,
    tagsByField,
    unmerged,
    isOnlyBase: others.length === subtypes.length,
  }
  cache.set(base, merged)
  return merged
}
