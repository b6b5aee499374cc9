import { asNode, type Node } from '../../../catalog/coerce.ts'
import { parsePointer } from '../../../catalog/json-pointer.ts'
import { readSchema, type SchemaScope } from '../../../catalog/json-schema.ts'
import type { Schema } from '../../../catalog/model.ts'
import { flatten, isFlat } from '../../../catalog/resolve.ts'
import { isRecord } from '../../../common/values.ts'
import { createDiscriminators } from './discriminators.ts'
import { type References, splitRef } from './references.ts'
import { createNamer, namePrecedence } from './type-names.ts'

export interface SchemaReader {
  read(source: unknown): Schema
  /** Follows `$ref` and merges `allOf`, without regard to discriminators. */
  resolve(schema: Schema): Schema
  /** Yields the declared schemas and those named for a `$ref`, including any added during the iteration. */
  named(): Iterable<[string, Schema]>
}

const NESTING_KEY = /^(\$ref|\$dynamicRef|properties|(additional|pattern)Properties|items|prefixItems|(all|any|one)Of)$/
const STRUCTURAL_KEY = /^(\d*|schemas?|properties|additionalProperties|items|(all|any|one)Of|content|responses|.*\/.*)$/

export function createSchemaReader(root: Node, references: References): SchemaReader {
  const nameFor = createNamer()
  const sources = new Map<string, unknown>()
  const names = new Map<unknown, string>()
  const byRef = new Map<string, Schema>()

  function register(written: string, source: unknown): string {
    const name = nameFor(written)
    sources.set(name, source)
    if (isRecord(source) && !names.has(source)) names.set(source, name)
    return name
  }

  const declared = [root.definitions, references.follow(root.components)?.schemas]
    .flatMap((group) => Object.entries(references.follow(group) ?? {}))
    .map(([written, source]) => ({ written, source, precedence: namePrecedence(written) }))
    .sort((a, b) => a.precedence - b.precedence)
    .map(({ written, source }) => ({ written, name: register(written, source) }))
  // `Pet: { $ref: pet.yaml }` names that file's schema, rather than being a second name for it.
  for (const [name, source] of sources) {
    const { $ref, ...beside } = asNode(source)
    const target = typeof $ref === 'string' && Object.keys(beside).length === 0 ? references.target($ref) : undefined
    if (!isRecord(target) || names.has(target)) continue
    names.set(target, name)
    sources.set(name, target)
  }

  function createPlaceholder(ref: string): Schema {
    const target = references.target(ref)
    if (!isRecord(target)) return {}
    const name = names.get(target)
    if (name) return { $ref: name }
    // A reference to an unnamed scalar is clearer inlined than under an invented name.
    if (!Object.keys(target).some((key) => NESTING_KEY.test(key))) return readSchema(target, { follow })
    return { $ref: register(inventName(ref), target) }
  }

  function follow(ref: string): Schema {
    const schema = byRef.get(ref) ?? createPlaceholder(ref)
    byRef.set(ref, schema)
    return schema
  }

  const plain = new Map<string, Schema>()
  function readPlain(name: string): Schema {
    const schema = plain.get(name) ?? readSchema(sources.get(name), { follow })
    plain.set(name, schema)
    return schema
  }
  const resolve = (schema: Schema): Schema => (isFlat(schema) ? schema : flatten(schema, readPlain))
  const { tagMember, addInheritance } = createDiscriminators(
    declared.map((schema) => ({ ...schema, source: asNode(sources.get(schema.name)) })),
    references,
    resolve,
  )
  const scope: SchemaScope = { follow, tagMember }

  return {
    read: (source) => readSchema(source, scope),
    resolve,
    *named() {
      for (const [name, source] of sources) yield [name, addInheritance(name, readSchema(source, scope))]
    },
  }
}

/** Names a schema after the last meaningful key of its reference, or else after its file. */
function inventName(ref: string): string {
  const [address, fragment] = splitRef(ref)
  const key = parsePointer(fragment).findLast((key) => !STRUCTURAL_KEY.test(key))
  const file = parsePointer(address).at(-1) ?? ''
  const name = key ?? file.replace(/\.\w+(\?.*)?$/, '')
  return /^(get|put|post|patch|delete|requestBody|parameters)$/.test(name) ? `${name} data` : name
}
