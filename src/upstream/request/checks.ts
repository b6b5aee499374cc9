import type { Operation, Parameter, Schema } from '../../catalog/model.ts'
import { nearest } from '../../common/nearest.ts'
import { clip, isRecord } from '../../common/values.ts'
import { isJsonType } from '../media-types.ts'
import { type Api, invalid } from './api.ts'
import { allows, itemShape, propertyOf, type Shape, shapeOf } from './shapes.ts'
import { isAbsent, isNested, textOf } from './styles.ts'

const MOST_LISTED = 20
const DEEPEST_CHECKED = 8
const MOST_CHECKED = 20_000
const ODATA_OPTION =
  /^\$(select|expand|orderby|filter|search|top|skip|count|format|apply|compute|levels|skiptoken|deltatoken)$/i

export const IF_SPEC_IS_WRONG = 'If the spec is wrong, pass validate: false.'

export const labelOf = ({ method, path }: Operation): string => `${method} ${path}`

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => clip(name, 60))
  return shown.join(', ') + (names.length > MOST_LISTED ? `, … (${names.length} in all)` : '')
}

/** "Did you mean" where a name is close, else what there is to choose from. */
export function suggestion(name: string, names: readonly string[]): string {
  const near = nearest(name, names)
  return near ? `Did you mean "${near}"?` : names.length > 0 ? `It takes: ${listed(names)}.` : 'It takes none.'
}

/** The only values that a shape allows, if every branch of it is an enum. */
function enumOf(shape: Shape): string[] | undefined {
  const leaves = shape.filter((schema) => (schema.enum || !schema.anyOf) && !schema.items)
  const isClosed = leaves.length > 0 && leaves.every((schema) => schema.enum?.length)
  return isClosed ? leaves.flatMap((schema) => schema.enum ?? []).map(textOf) : undefined
}

export function checkEnum({ catalog }: Api, operation: Operation, parameter: Parameter, value: unknown): void {
  // The lists that specs give for OData options leave out most of what works; so do those for Accept.
  if (parameter.contentType || ODATA_OPTION.test(parameter.name) || /^(accept|content-type)$/i.test(parameter.name))
    return
  const shape = shapeOf(catalog, [parameter.schema])
  const allowed = enumOf([...shape.filter((schema) => !schema.items), ...itemShape(catalog, shape)])
  if (!allowed) return
  for (const item of [value].flat()) {
    if (isAbsent(item) || isNested(item)) continue
    const text = textOf(item)
    const fits = (separator: RegExp): boolean => text.split(separator).every((part) => allowed.includes(part.trim()))
    if (allowed.includes(text) || fits(/[,|]/) || fits(/[,| ]+/)) continue
    const near = nearest(text, allowed)
    throw invalid(
      `"${clip(text, 100)}" is not a value of "${parameter.name}" in ${labelOf(operation)}. It takes: ${listed(allowed)}.`,
      near ? `Did you mean "${near}"?` : IF_SPEC_IS_WRONG,
    )
  }
}

/** Whether a query name that the spec does not list is nonetheless one that it provides for. */
export function isImpliedQuery({ catalog }: Api, operation: Operation, name: string): boolean {
  const query = operation.parameters.filter((parameter) => parameter.in === 'query')
  if (ODATA_OPTION.test(name)) {
    return (
      query.some((parameter) => parameter.name.startsWith('$')) ||
      catalog.routes.some(({ path }) => /\/\$(count|ref|value)$/.test(path))
    )
  }
  return query.some((parameter) => {
    if (name.startsWith(`${parameter.name.replace(/\[\]$/, '')}[`)) return true
    // Specs write families of names as `filter[key]`, `filter[<key>]` or `tag.{name}`.
    const [, family] = /^(.+?)(?:[<{*]|(?<=\[)(?:key|name|field)\])/.exec(parameter.name) ?? []
    if (family) return name.startsWith(family)
    const shape = shapeOf(catalog, [parameter.schema])
    if (!allows(shape, 'object') || parameter.contentType) return false
    if (name.startsWith(`${parameter.name}.`)) return true
    const isSpread = parameter.style === 'form' && parameter.explode
    return (
      isSpread && shape.some((schema) => !schema.properties || schema.additionalProperties || propertyOf(schema, name))
    )
  })
}

interface Missing {
  path: string
  /** A key that is present and unknown, and looks like the missing one. */
  misspelt: string | undefined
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
    const { readOnly, default: fallback } = catalog.resolve(property)
    return !readOnly && !property.readOnly && fallback === undefined
  }

  function visit(value: unknown, declared: Schema | undefined, path: string, depth: number): Missing[] {
    if (!declared || !isNested(value) || depth > DEEPEST_CHECKED || budget-- < 0) return []
    const schema = catalog.resolve(declared)
    const missing: Missing[] = []
    if (Array.isArray(value))
      missing.push(...value.flatMap((item, at) => visit(item, schema.items, `${path}[${at}]`, depth + 1)))
    else if (isRecord(value)) {
      const keys = Object.keys(value)
      for (const name of schema.required ?? []) {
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
    let fewest: Missing[] | undefined
    for (const branch of schema.anyOf ?? []) {
      const { type } = catalog.resolve(branch)
      if (type?.length && !type.includes(Array.isArray(value) ? 'array' : 'object')) continue
      const found = visit(value, branch, path, depth + 1)
      if (!fewest || found.length < fewest.length) fewest = found
      if (found.length === 0) break
    }
    return [...missing, ...(fewest ?? [])]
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
  const shape = shapeOf(catalog, [schema])
  const names = shape.flatMap(({ properties = {} }) => Object.keys(properties))
  if (typeof body !== 'string' || names.length === 0 || allows(shape, 'string')) return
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
    `${labelOf(operation)} needs ${listed(missing.map(({ path }) => path))}.`,
    slip ? `Did you mean "${slip.path.split('.').at(-1)}" for "${clip(slip.misspelt ?? '', 60)}"?` : IF_SPEC_IS_WRONG,
  )
}
