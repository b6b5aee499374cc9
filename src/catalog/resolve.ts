import { setOwn } from './coerce.ts'
import { hasShape } from './json-schema.ts'
import type { Schema } from './model.ts'
import { listAlternatives } from './subtypes.ts'

const MOST_COMBINED_ALTERNATIVES = 32

export const isFlat = ({ $ref, allOf, discriminator }: Schema): boolean =>
  $ref === undefined && !allOf && !discriminator

/** Merges `schema`, the target of its `$ref` and its `allOf` into one schema. Outer keywords override inner ones. */
export function flatten(schema: Schema, named: (name: string) => Schema | undefined): Schema {
  const flat: Schema = {}
  const seen = new Set<string>()
  const firstName = schema.$ref ?? ''
  // This uses a stack instead of recursion, because a chain of `$ref`s can be arbitrarily long.
  const pending = [schema]
  const outerFirst: Schema[] = []
  let isExtended = false
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { $ref, allOf = [], ...own } = next
    if (isExtended) delete own.discriminator
    isExtended ||= Boolean(own.properties ?? own.discriminator ?? next.allOf)
    // If `Cat` extends `Pet`, and `Pet` is "`Cat` or `Dog`", then `Cat` must not inherit that choice.
    if (seen.size > 1 && own.anyOf?.some(({ $ref }) => $ref === firstName)) delete own.anyOf
    outerFirst.push(own)
    if ($ref !== undefined && !seen.has($ref)) {
      seen.add($ref)
      pending.push(named($ref) ?? {})
    }
    for (const part of allOf) pending.push(part)
  }
  for (const part of outerFirst.reverse()) absorb(flat, part)
  const alternatives = flat.discriminator && !flat.anyOf ? listAlternatives(flat.discriminator) : []
  if (alternatives.length > 0) flat.anyOf = alternatives
  return flat
}

function absorb(flat: Schema, part: Schema): void {
  const { properties, required, anyOf, items } = flat
  Object.assign(flat, part)
  if (properties && part.properties) {
    flat.properties = { ...properties }
    for (const [name, later] of Object.entries(part.properties)) {
      setOwn(flat.properties, name, refine(Object.hasOwn(properties, name) ? properties[name] : undefined, later))
    }
  }
  if (items && part.items) flat.items = refine(items, part.items)
  if (required && part.required) flat.required = [...new Set([...required, ...part.required])]
  if (anyOf && part.anyOf) {
    const others = part.anyOf
    const isFew = anyOf.length * others.length <= MOST_COMBINED_ALTERNATIVES
    flat.anyOf = isFew ? anyOf.flatMap((one) => others.map((other) => ({ allOf: [one, other] }))) : others
  }
}

/** Merges two declarations of one field. The later one narrows or annotates the earlier. */
function refine(earlier: Schema | undefined, later: Schema): Schema {
  if (!earlier) return later
  const { type: _type, ...beyondType } = later
  if (!hasShape(beyondType)) return { ...earlier, ...later }
  if (later.properties && (earlier.properties || earlier.$ref || earlier.allOf)) return { allOf: [earlier, later] }
  return earlier.readOnly ? { ...later, readOnly: true } : later
}
