import type { Operation, Parameter } from '../../../catalog/model.ts'
import { nearest } from '../../../common/nearest.ts'
import { clip } from '../../../common/values.ts'
import { type Api, invalid } from './api.ts'
import { allows, itemShape, propertyOf, type Shape, shapeOf } from './shapes.ts'
import { isAbsent, isNested, textOf } from './styles.ts'

const MOST_LISTED = 20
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
    // In YAML, an unquoted `1.0` or `007` has lost its zeros.
    const isNumeral = /^[\d.]+$/.test(text) && allowed.includes(String(Number(text)))
    if (allowed.includes(text) || isNumeral || fits(/[,|]/) || fits(/[,| ]+/)) continue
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
