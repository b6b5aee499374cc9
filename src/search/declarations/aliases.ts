/**
 * Each named schema is declared as a type alias. A base type such as `Pet` is the union of its subtypes, which cannot
 * extend that union, so its own fields get a second alias, `Pet$Fields`.
 */
import type { Catalog, Schema } from '../../catalog/model.ts'
import { listAlternatives, TYPE_ANNOTATION } from '../../catalog/subtypes.ts'

/** No name in a catalog has a dollar sign. */
const OWN_FIELDS = '$Fields'

function hasSubtypes(catalog: Catalog, name: string): boolean {
  const schema = catalog.schema(name)
  const { discriminator } = (schema?.$ref ? catalog.resolve(schema) : schema) ?? {}
  return discriminator !== undefined && discriminator.property !== TYPE_ANNOTATION
}

const referToFields = (catalog: Catalog, schema: Schema): Schema =>
  schema.$ref && hasSubtypes(catalog, schema.$ref) ? { ...schema, $ref: schema.$ref + OWN_FIELDS } : schema

/** Where a schema extends a base type, this makes it refer to the base's own fields. */
export function nameOwnFields(catalog: Catalog, schema: Schema): Schema {
  const own = schema.properties ? referToFields(catalog, schema) : schema
  return own.allOf ? { ...own, allOf: own.allOf.map((part) => referToFields(catalog, part)) } : own
}

export const listAliases = (catalog: Catalog): string[] =>
  catalog.schemaNames.flatMap((name) => (hasSubtypes(catalog, name) ? [name, name + OWN_FIELDS] : name))

export function defineAlias(catalog: Catalog, alias: string): Schema | undefined {
  if (alias.endsWith(OWN_FIELDS))
    return referToFields(catalog, catalog.schema(alias.slice(0, -OWN_FIELDS.length)) ?? {})
  const schema = catalog.schema(alias)
  if (!schema?.discriminator || !hasSubtypes(catalog, alias)) return schema
  const { description, deprecated, nullable, discriminator } = schema
  return { description, deprecated, nullable, $ref: alias + OWN_FIELDS, anyOf: listAlternatives(discriminator) }
}

function listDirectReferences(catalog: Catalog, schema: Schema): string[] {
  const { $ref, allOf = [], anyOf = [] } = nameOwnFields(catalog, schema)
  return [...($ref ? [$ref] : []), ...[...allOf, ...anyOf].flatMap((part) => listDirectReferences(catalog, part))]
}

/** Finds the references (as `From To`) that would define an alias by itself, which TypeScript rejects. */
export function findCircularAliases(catalog: Catalog): Set<string> {
  const circular = new Set<string>()
  const states = new Map<string, 'open' | 'done'>()
  const stack: { name: string; targets: string[] }[] = []
  const enter = (name: string): void => {
    states.set(name, 'open')
    stack.push({ name, targets: listDirectReferences(catalog, defineAlias(catalog, name) ?? {}) })
  }
  for (const root of catalog.schemaNames) {
    if (!states.has(root)) enter(root)
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const target = top.targets.pop()
      if (target === undefined) {
        states.set(top.name, 'done')
        stack.pop()
      } else if (states.get(target) === 'open') circular.add(`${top.name} ${target}`)
      else if (!states.has(target)) enter(target)
    }
  }
  return circular
}
