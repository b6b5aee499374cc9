import type { Catalog, Operation, Schema } from '../../../catalog/model.ts'
import { requiredToSend } from '../../../catalog/required.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { nearest } from '../../../common/nearest.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { type Api, invalid } from './api.ts'
import { IF_SPEC_IS_WRONG, labelOf, listed } from './checks.ts'
import { allows, propertyOf, shapeOf } from './shapes.ts'
import { isNested } from './styles.ts'

const DEEPEST_CHECKED = 8
const MOST_CHECKED = 20_000

interface Missing {
  path: string
  /** A key that is present and unknown, and looks like the missing one. */
  misspelt: string | undefined
  /** Fields that other alternatives would take in its place. */
  instead?: string[]
}

/** The alternatives that a value may be meant for: those of its type, and of these the ones whose tag it has. */
function branchesFor(catalog: Catalog, { anyOf = [] }: Schema, value: unknown): Schema[] {
  const typed = anyOf.filter((branch) => {
    const { type } = catalog.resolve(branch)
    return !type?.length || type.includes(Array.isArray(value) ? 'array' : 'object')
  })
  if (!isRecord(value)) return typed
  const contradicts = ([name, field]: [string, Schema]): boolean => {
    const tags = typeof value[name] === 'string' ? catalog.resolve(field).enum : undefined
    return tags?.length === 1 && tags[0] !== value[name]
  }
  const tagged = typed.filter((branch) => !Object.entries(catalog.resolve(branch).properties ?? {}).some(contradicts))
  return tagged.length > 0 ? tagged : typed
}

/** The required fields that a body lacks. A value passes if it fits any branch of an `anyOf`. */
function missingFields(api: Api, body: unknown, root: Schema, nested: boolean): Missing[] {
  const { catalog, supplied } = api
  let budget = MOST_CHECKED

  function isNeeded(schema: Schema, name: string, isTop: boolean): boolean {
    if (name === '@odata.type' || (isTop && supplied.isCredential('body', name))) return false
    const property = propertyOf(schema, name)
    // A required name that is not among the properties is, as a rule, a slip in the spec.
    if (!property) return Object.keys(schema.properties ?? {}).length === 0
    return catalog.resolve(property).default === undefined
  }

  function visit(value: unknown, declared: Schema | undefined, path: string, depth: number): Missing[] {
    if (!declared || !isNested(value) || depth > DEEPEST_CHECKED || budget-- < 0) return []
    const schema = catalog.resolve(declared)
    const missing: Missing[] = []
    if (Array.isArray(value))
      missing.push(...value.flatMap((item, at) => visit(item, schema.items, `${path}[${at}]`, depth + 1)))
    else if (isRecord(value)) {
      const keys = Object.keys(value)
      for (const name of requiredToSend(catalog, schema)) {
        const isGiven =
          (Object.hasOwn(value, name) && value[name] !== undefined) ||
          keys.some((key) => key === `${name}@odata.bind` || key.startsWith(`${name}[`) || name.startsWith(`${key}[`))
        if (isGiven || !isNeeded(schema, name, value === body)) continue
        const unknown = keys.filter((key) => key !== name && !propertyOf(schema, key))
        missing.push({ path: `${path}.${name}`, misspelt: nearest(name, unknown.slice(0, 100)) })
      }
      for (const key of nested ? keys : [])
        missing.push(...visit(value[key], propertyOf(schema, key), `${path}.${key}`, depth + 1))
    }
    const outcomes: Missing[][] = []
    for (const branch of branchesFor(catalog, schema, value)) {
      const found = visit(value, branch, path, depth + 1)
      if (found.length === 0) return missing
      outcomes.push(found)
    }
    const [fewest = [], ...others] = outcomes.sort((a, b) => a.length - b.length)
    const instead = others
      .filter(({ length }) => length === 1 && fewest.length === 1)
      .flatMap(([one]) => one?.path ?? [])
    return [...missing, ...fewest.map((one) => ({ ...one, instead }))]
  }
  return visit(body, root, 'body', 0)
}

/** `{ body: 'text' }` is an easy slip where the body has a field called `body`. */
export function checkStructured(
  { catalog }: Api,
  operation: Operation,
  body: unknown,
  schema: Schema | undefined,
): void {
  if (typeof body !== 'string') return
  const shape = shapeOf(catalog, [schema])
  const names = shape.flatMap(({ properties = {} }) => Object.keys(properties))
  if (names.length === 0 || allows(shape, 'string')) return
  const others = operation.body?.content.map(({ type }) => type).filter((type) => !isJsonType(type)) ?? []
  throw invalid(
    `${labelOf(operation)} takes an object for its body, not a string.`,
    `Pass { body: { … } }, with any of: ${listed(names)}.${others.length > 0 ? ` For text, set contentType: '${others[0]}'.` : ''}`,
  )
}

export function checkBody(api: Api, operation: Operation, body: unknown, schema: Schema | undefined): void {
  if (operation.method === 'PATCH' || !schema) return
  // An update often wraps the schema for creating, whose required fields it does not need.
  const missing = missingFields(api, body, schema, operation.method !== 'PUT')
  if (missing.length === 0) return
  const slip = missing.find(({ misspelt }) => misspelt)
  throw invalid(
    `${labelOf(operation)} needs ${listed(missing.map(({ path, instead = [] }) => [...new Set([path, ...instead])].slice(0, 3).join(' or ')))}.`,
    slip ? `Did you mean "${slip.path.split('.').at(-1)}" for "${clip(slip.misspelt ?? '', 60)}"?` : IF_SPEC_IS_WRONG,
  )
}
