import type { Catalog, Operation, Schema } from '../../../catalog/model.ts'
import { requiredToSend } from '../../../catalog/required.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { nearest } from '../../../common/nearest.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { type Api, invalid } from './api.ts'
import { formatNames, formatRoute, IF_SPEC_IS_WRONG } from './checks.ts'
import { allows, flattenSchemas, getProperty } from './shapes.ts'
import { isNested } from './styles.ts'

const MAX_DEPTH = 8
const MAX_VALUES = 20_000

interface MissingField {
  path: string
  /** An unknown key in the body that looks like a typo of the missing one. */
  misspelt: string | undefined
  /** Fields that would satisfy another `anyOf` branch instead of this one. */
  instead?: string[]
}

/** Returns the `anyOf` branches of the value's type, narrowed by a tag such as `kind: 'card'` if one matches. */
function findBranches(catalog: Catalog, { anyOf = [] }: Schema, value: unknown): Schema[] {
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

/** Returns the required fields that a body lacks. A value passes if it fits any branch of an `anyOf`. */
function findMissing(api: Api, body: unknown, root: Schema, isDeep: boolean): MissingField[] {
  const { catalog, presets } = api
  let budget = MAX_VALUES

  function isNeeded(schema: Schema, name: string, isTop: boolean): boolean {
    if (name === '@odata.type' || (isTop && presets.isCredential('body', name))) return false
    const property = getProperty(schema, name)
    // A required name that is not among the properties is usually a mistake in the spec.
    if (!property) return Object.keys(schema.properties ?? {}).length === 0
    return catalog.resolve(property).default === undefined
  }

  function check(value: unknown, declared: Schema | undefined, path: string, depth: number): MissingField[] {
    if (!declared || !isNested(value) || depth > MAX_DEPTH || budget-- < 0) return []
    const schema = catalog.resolve(declared)
    const missing: MissingField[] = []
    if (Array.isArray(value))
      missing.push(...value.flatMap((item, at) => check(item, schema.items, `${path}[${at}]`, depth + 1)))
    else if (isRecord(value)) {
      const keys = Object.keys(value)
      for (const name of requiredToSend(catalog, schema)) {
        const isGiven =
          (Object.hasOwn(value, name) && value[name] !== undefined) ||
          keys.some((key) => key === `${name}@odata.bind` || key.startsWith(`${name}[`) || name.startsWith(`${key}[`))
        if (isGiven || !isNeeded(schema, name, value === body)) continue
        const unknown = keys.filter((key) => key !== name && !getProperty(schema, key))
        missing.push({ path: `${path}.${name}`, misspelt: nearest(name, unknown.slice(0, 100)) })
      }
      for (const key of isDeep ? keys : [])
        missing.push(...check(value[key], getProperty(schema, key), `${path}.${key}`, depth + 1))
    }
    const outcomes: MissingField[][] = []
    for (const branch of findBranches(catalog, schema, value)) {
      const found = check(value, branch, path, depth + 1)
      if (found.length === 0) return missing
      outcomes.push(found)
    }
    const [fewest = [], ...others] = outcomes.sort((a, b) => a.length - b.length)
    const instead = others
      .filter(({ length }) => length === 1 && fewest.length === 1)
      .flatMap(([one]) => one?.path ?? [])
    return [...missing, ...fewest.map((field) => ({ ...field, instead }))]
  }
  return check(body, root, 'body', 0)
}

/** Catches `{ body: 'text' }`, an easy mistake when the body is an object with a field called `body`. */
export function refuseStringBody({ catalog }: Api, operation: Operation, body: unknown, schema?: Schema): void {
  if (typeof body !== 'string') return
  const flat = flattenSchemas(catalog, [schema])
  const names = flat.flatMap(({ properties = {} }) => Object.keys(properties))
  if (names.length === 0 || allows(flat, 'string')) return
  const others = operation.body?.content.map(({ type }) => type).filter((type) => !isJsonType(type)) ?? []
  throw invalid(
    `${formatRoute(operation)} takes an object for its body, not a string.`,
    `Pass { body: { … } }, with any of: ${formatNames(names)}.${others.length > 0 ? ` For text, set contentType: '${others[0]}'.` : ''}`,
  )
}

export function checkBody(api: Api, operation: Operation, body: unknown, schema: Schema | undefined): void {
  if (operation.method === 'PATCH' || !schema) return
  // An update often wraps the schema for creating, whose required fields it does not need.
  const missing = findMissing(api, body, schema, operation.method !== 'PUT')
  if (missing.length === 0) return
  const typo = missing.find(({ misspelt }) => misspelt)
  const names = missing.map(({ path, instead = [] }) => [...new Set([path, ...instead])].slice(0, 3).join(' or '))
  throw invalid(
    `${formatRoute(operation)} needs ${formatNames([...new Set(names)])}.`,
    typo ? `Did you mean "${typo.path.split('.').at(-1)}" for "${clip(typo.misspelt ?? '', 60)}"?` : IF_SPEC_IS_WRONG,
  )
}
