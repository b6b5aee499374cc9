import { asList, asNode, asText, type Node } from '../../../catalog/coerce.ts'
import { parsePointer } from '../../../catalog/json-pointer.ts'
import type { Schema, Tag } from '../../../catalog/model.ts'
import { TYPE_ANNOTATION, withTags } from '../../../catalog/subtypes.ts'
import { isRecord } from '../../../common/values.ts'
import { type References, splitRef } from './references.ts'

/** A schema under `components.schemas` or `definitions`. */
export interface DeclaredSchema {
  /** Its name in the catalog. */
  name: string
  /** Its name in the spec. */
  written: string
  source: Node
}

export interface Discriminators {
  /** Returns a member of a `oneOf` or `anyOf` once for each tag that selects it. */
  tagMember(union: Node, source: unknown, member: Schema): Schema[]
  /** Adds to a declared schema the tags that it has as a subtype, and the subtypes that it has as a base. */
  addInheritance(name: string, schema: Schema): Schema
}

interface WrittenDiscriminator {
  property: string
  /** The tags for each schema, by the last name in its reference. */
  mapping: Map<string, string[]>
}

interface Subtype {
  property: string
  tags: Tag[]
  /** The schema may merely reuse the base's fields, since a mapping leaves it out. */
  isDoubtful: boolean
}

/** OData's topmost types have a thousand subtypes, which no signature could list. */
const MAX_ODATA_SUBTYPES = 64
const MAX_SUBTYPES = 1000

/** Mappings are matched by name, because they may hold bare names, and their references are often broken. */
function getLastName(ref: string): string {
  const [address, fragment] = splitRef(ref)
  return parsePointer(fragment).at(-1) ?? address.replace(/^.*\//, '')
}

/** Returns a schema and the parts of its `allOf`, without following references. */
const listParts = (source: Node): Node[] => [source, ...asList(source.allOf).filter(isRecord).flatMap(listParts)]

/** Swagger 2 gives only the name of the property. */
function readDiscriminator({ discriminator }: Node): WrittenDiscriminator | undefined {
  const property = asText(isRecord(discriminator) ? discriminator.propertyName : discriminator)
  if (!property) return undefined
  const mapping = new Map<string, string[]>()
  for (const [tag, ref] of Object.entries(asNode(asNode(discriminator).mapping))) {
    const name = getLastName(asText(ref) ?? '')
    mapping.set(name, [...(mapping.get(name) ?? []), tag])
  }
  return { property, mapping }
}

const readStatedTag = (source: Node): string | undefined =>
  asText(source['x-discriminator-value'] ?? source['x-ms-discriminator-value'])

/** `resolve` must not itself apply discriminators, or reading a cycle would never end. */
export function createDiscriminators(
  declared: DeclaredSchema[],
  references: References,
  resolve: (schema: Schema) => Schema,
): Discriminators {
  const byName = new Map(declared.map((schema) => [schema.name, schema]))
  const byWritten = new Map(declared.map((schema) => [schema.written, schema]))
  const children = new Map<unknown, DeclaredSchema[]>()
  const bases = new Map<DeclaredSchema, WrittenDiscriminator>()
  for (const schema of declared) {
    for (const part of listParts(schema.source)) {
      const discriminator = readDiscriminator(part)
      if (discriminator) bases.set(schema, discriminator)
      // A bare reference is another name for the schema, and no subtype of it.
      if (typeof part.$ref !== 'string' || (part === schema.source && !part.properties)) continue
      const parent = references.target(part.$ref)
      if (!children.get(parent)?.push(schema)) children.set(parent, [schema])
    }
  }

  function listDescendants(base: DeclaredSchema): DeclaredSchema[] {
    const found = new Set([base])
    for (const { source } of found) for (const child of children.get(source) ?? []) found.add(child)
    return [...found].slice(1)
  }

  function findTagField(schema: Schema, property: string): Schema {
    const { properties = {} } = resolve(schema)
    return resolve((Object.hasOwn(properties, property) && properties[property]) || {})
  }

  /** Prefers the tags that the spec states, then the field's only value, then the schema's name. */
  function chooseTags(schema: Schema, property: string, stated: string[], implicit?: string): Tag[] {
    const { enum: values, type = ['string'] } = findTagField(schema, property)
    const allowed = values?.filter((value): value is Tag => typeof value !== 'object')
    if (allowed?.length === 1) return allowed
    const tags = stated.length > 0 || implicit === undefined ? stated : [implicit]
    if (allowed) return allowed.filter((value) => tags.some((tag) => tag.toLowerCase() === `${value}`.toLowerCase()))
    if (type.includes('string')) return tags
    // The keys of a mapping are text, even where the field is a number or a boolean.
    return stated.filter((tag) => /^(?:-?[1-9]\d*|0|true|false)$/.test(tag)).map((tag): Tag => JSON.parse(tag))
  }

  const subtypes = new Map<DeclaredSchema, Subtype>()
  const families = new Map<DeclaredSchema, DeclaredSchema[]>()
  for (const [base, { property, mapping }] of bases) {
    const mapped = [...mapping.keys()].flatMap((written) => byWritten.get(written) ?? [])
    const isUnion = listParts(base.source).some(({ oneOf, anyOf }) => oneOf ?? anyOf)
    const family = [...new Set([...(isUnion ? [] : mapped), ...listDescendants(base)])]
    const isOData = property === TYPE_ANNOTATION
    if (family.length > (isOData ? MAX_ODATA_SUBTYPES : MAX_SUBTYPES)) continue
    if (!isUnion) families.set(base, family)
    for (const member of family) {
      const stated = mapping.get(member.written) ?? [readStatedTag(member.source) ?? []].flat()
      if (stated.length === 0 && subtypes.has(member)) continue
      const tags = isOData ? stated : chooseTags({ $ref: member.name }, property, stated, member.written)
      if (tags.length > 0) subtypes.set(member, { property, tags, isDoubtful: !stated.length && mapping.size > 0 })
    }
  }
  const extending = new Set([...bases.keys()].flatMap(listDescendants))

  return {
    tagMember(union, source, member) {
      const discriminator = readDiscriminator(union)
      const { $ref } = asNode(source)
      if (!discriminator || typeof $ref !== 'string' || !member.$ref) return [member]
      const { property, mapping } = discriminator
      if (findTagField(member, property).enum?.length === 1 || resolve({ $ref: member.$ref }).items) return [member]
      const named = byName.get(member.$ref)
      const inherited = named && subtypes.get(named)
      const stated =
        mapping.get(getLastName($ref)) ??
        mapping.get(named?.written ?? '') ??
        (inherited?.property === property
          ? inherited.tags.map(String)
          : [readStatedTag(named?.source ?? {}) ?? []].flat())
      // A member that is itself a union or a base leaves the tag to its own alternatives.
      const hasAlternatives = resolve(member).anyOf !== undefined || (named && !inherited && families.has(named))
      const tags = hasAlternatives ? [] : chooseTags(member, property, stated, named?.written)
      return tags.length > 0 ? tags.map((tag) => withTags(member, property, [tag])) : [member]
    },

    addInheritance(name, schema) {
      const self = byName.get(name)
      const own = self && subtypes.get(self)
      const property = self && (bases.get(self) ?? own)?.property
      if (!self || !property) return schema
      const isOData = property === TYPE_ANNOTATION
      const family = families.get(self) ?? (bases.has(self) ? [] : listDescendants(self))
      const pairs = [...new Set([self, ...family])].flatMap((member) => {
        const subtype = subtypes.get(member)
        return subtype?.property === property ? subtype.tags.map((tag): [Tag, string] => [tag, member.name]) : []
      })
      let result = schema
      if (own && !own.isDoubtful && !isOData && extending.has(self)) {
        result = withTags(result, own.property, own.property === property ? pairs.map(([tag]) => tag) : own.tags)
      }
      if (pairs.every(([, subtype]) => subtype === name)) return result
      const tag = own?.property === property ? own.tags[0] : undefined
      return { ...result, discriminator: { property, tag: tag ?? self.written, subtypes: pairs } }
    },
  }
}
