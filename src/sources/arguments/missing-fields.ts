import type { Catalog, Schema } from '../../catalog/model.ts'
import { requiredToSend } from '../../catalog/required.ts'
import { nearest } from '../../common/nearest.ts'
import { clip, isRecord } from '../../common/values.ts'
import { formatNames, invalid } from './errors.ts'
import { getProperty } from './shapes.ts'

const MAX_DEPTH = 8
const MAX_VALUES = 20_000

interface MissingField {
  path: string
  /** An unknown key that looks like a typo of the missing one. */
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

interface Options {
  /** What messages call the whole value, such as `body`. */
  label: string
  /** Whether nested objects are checked too. */
  isDeep: boolean
  /** Whether the gateway fills in this top-level field. */
  isPreset?(name: string): boolean
}

/** Returns the required fields that a value lacks. It passes if it fits any branch of an `anyOf`. */
function findMissing(
  catalog: Catalog,
  whole: unknown,
  root: Schema,
  { label, isDeep, isPreset }: Options,
): MissingField[] {
  let budget = MAX_VALUES

  function isNeeded(schema: Schema, name: string, isTop: boolean): boolean {
    if (name === '@odata.type' || (isTop && isPreset?.(name))) return false
    const property = getProperty(schema, name)
    // A required name that is not among the properties is usually a mistake in the spec.
    if (!property) return Object.keys(schema.properties ?? {}).length === 0
    return catalog.resolve(property).default === undefined
  }

  function check(value: unknown, declared: Schema | undefined, path: string, depth: number): MissingField[] {
    if (!declared || !(Array.isArray(value) || isRecord(value)) || depth > MAX_DEPTH || budget-- < 0) return []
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
        if (isGiven || !isNeeded(schema, name, value === whole)) continue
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
  return check(whole, root, label, 0)
}

/** Throws if `value` lacks a required field. `hint` is given unless one of its keys looks like a typo of that field. */
export function requireFields(
  catalog: Catalog,
  value: unknown,
  schema: Schema,
  options: Options & { op: string; hint: string },
): void {
  const missing = findMissing(catalog, value, schema, options)
  if (missing.length === 0) return
  const typo = missing.find(({ misspelt }) => misspelt)
  const names = missing.map(({ path, instead = [] }) => [...new Set([path, ...instead])].slice(0, 3).join(' or '))
  throw invalid(
    `${options.op} needs ${formatNames([...new Set(names)])}.`,
    typo ? `Did you mean "${typo.path.split('.').at(-1)}" for "${clip(typo.misspelt ?? '', 60)}"?` : options.hint,
  )
}
