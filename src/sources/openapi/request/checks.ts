import type { Operation, Parameter, Route } from '../../../catalog/model.ts'
import { nearest } from '../../../common/nearest.ts'
import { clip } from '../../../common/values.ts'
import { formatNames, invalid } from '../../arguments/errors.ts'
import { allows, flattenItems, flattenSchemas, getProperty, type Shape } from '../../arguments/shapes.ts'
import type { Api } from './api.ts'
import { isAbsent, isNested, toText } from './styles.ts'

const ODATA_OPTION =
  /^\$(select|expand|orderby|filter|search|top|skip|count|format|apply|compute|levels|skiptoken|deltatoken)$/i

export const IF_SPEC_IS_WRONG = 'If the spec is wrong, pass validate: false.'

export const formatRoute = ({ method, path }: Route): string => `${method} ${path}`

/** Returns the allowed values if every branch of the schema is an enum. */
function getEnumValues(flat: Shape): string[] | undefined {
  const leaves = flat.filter((schema) => (schema.enum || !schema.anyOf) && !schema.items)
  const isClosed = leaves.length > 0 && leaves.every((schema) => schema.enum?.length)
  return isClosed ? leaves.flatMap((schema) => schema.enum ?? []).map(toText) : undefined
}

export function checkEnum({ catalog }: Api, operation: Operation, parameter: Parameter, value: unknown): void {
  // Specs' enums for OData options and for Accept leave out most of the values that work.
  if (parameter.contentType || ODATA_OPTION.test(parameter.name) || /^(accept|content-type)$/i.test(parameter.name))
    return
  const flat = flattenSchemas(catalog, [parameter.schema])
  const allowed = getEnumValues([...flat.filter((schema) => !schema.items), ...flattenItems(catalog, flat)])
  if (!allowed) return
  for (const item of [value].flat()) {
    if (isAbsent(item) || isNested(item)) continue
    const text = toText(item)
    const isList = (separator: RegExp): boolean => text.split(separator).every((part) => allowed.includes(part.trim()))
    // YAML reads an unquoted `1.0` or `007` as a number, so the enum may have lost the zeros.
    const isNumeral = /^[\d.]+$/.test(text) && allowed.includes(String(Number(text)))
    if (allowed.includes(text) || isNumeral || isList(/[,|]/) || isList(/[,| ]+/)) continue
    const near = nearest(text, allowed)
    throw invalid(
      `"${clip(text, 100)}" is not a value of "${parameter.name}" in ${formatRoute(operation)}. It takes: ${formatNames(allowed)}.`,
      near ? `Did you mean "${near}"?` : IF_SPEC_IS_WRONG,
    )
  }
}

/** Whether the spec allows a query name without listing it, such as `filter[status]` for an object `filter`. */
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
    const flat = flattenSchemas(catalog, [parameter.schema])
    if (!allows(flat, 'object') || parameter.contentType) return false
    if (name.startsWith(`${parameter.name}.`)) return true
    const isSpread = parameter.style === 'form' && parameter.explode
    return (
      isSpread && flat.some((schema) => !schema.properties || schema.additionalProperties || getProperty(schema, name))
    )
  })
}
