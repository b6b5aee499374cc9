import { asBoolean, asList, asNode, asText, type Node } from '../../../catalog/coerce.ts'
import type { Encoding, Operation, Parameter, ParameterStyle, Schema } from '../../../catalog/model.ts'
import { listPlaceholders, readPlaceholder } from '../../../catalog/placeholders.ts'
import { findExample, leavesSyntaxOpen } from '../../../catalog/value-syntax.ts'
import type { SpecContext } from './context.ts'
import { isMarkedMultiSegment, readsAsMultiSegment } from './multi-segment.ts'

const STYLES: Record<Parameter['in'], [usual: ParameterStyle, ...others: ParameterStyle[]]> = {
  path: ['simple', 'label', 'matrix'],
  query: ['form', 'spaceDelimited', 'pipeDelimited', 'tabDelimited', 'deepObject'],
  querystring: ['form'],
  header: ['simple'],
  cookie: ['form', 'cookie'],
}

const COLLECTION_STYLES = new Map<unknown, ParameterStyle>([
  ['ssv', 'spaceDelimited'],
  ['tsv', 'tabDelimited'],
  ['pipes', 'pipeDelimited'],
])

const isPlace = (place: string): place is Parameter['in'] => Object.hasOwn(STYLES, place)
export const readLocation = (source: Node): string => asText(source.in)?.toLowerCase() ?? ''

/** Merges the path's parameters with the operation's, which override those of the same name and location. */
export function declaredParameters(lists: unknown[], op: string, { references, warnings }: SpecContext): Node[] {
  const declared = new Map<string, Node>()
  for (const list of lists) {
    const { $ref } = asNode(list)
    for (const item of asList(typeof $ref === 'string' ? references.target($ref) : list)) {
      const source = references.follow(item)
      if (!source) continue
      const place = readLocation(source)
      const name = place === 'body' || place === 'querystring' ? place : asText(source.name)
      if (name && (isPlace(place) || place === 'body' || place === 'formdata')) {
        declared.set(`${place} ${place === 'header' ? name.toLowerCase() : name}`, source)
      } else warnings.add('Parameters without a name or a valid "in" are ignored', op)
    }
  }
  return [...declared.values()]
}

/** Reads the declared style, if it is valid for the location. Swagger 2 declares it as `collectionFormat`. */
export function writtenStyle(source: Node, place: Parameter['in']): Pick<Encoding, 'style' | 'explode'> {
  const isOldList = source.collectionFormat !== undefined || (source.type === 'array' && !source.schema)
  const style = source.style ?? COLLECTION_STYLES.get(source.collectionFormat) ?? (isOldList && STYLES[place][0])
  return {
    style: STYLES[place].find((allowed) => allowed === style),
    explode: asBoolean(source.explode) ?? (isOldList ? source.collectionFormat === 'multi' : undefined),
  }
}

/** Adds the example that a parameter or a media type gives beside its schema. */
export function withExample(schema: Schema, holder: unknown, { references }: SpecContext): Schema {
  const example = leavesSyntaxOpen(schema) ? findExample(asNode(holder), references.follow) : undefined
  return example === undefined ? schema : { ...schema, example }
}

/** Swagger 2 has no `schema` here: it puts the schema's keywords on the parameter itself. */
export function readParameterSchema(source: Node, reading: SpecContext): Schema {
  if (source.schema) return withExample(reading.schemas.read(source.schema), source, reading)
  const { description: _description, required: _required, deprecated: _deprecated, ...keywords } = source
  return withExample(reading.schemas.read(keywords), source, reading)
}

/** Returns undefined for Swagger 2's `body` and `formData` parameters. */
export function readParameter(source: Node, reading: SpecContext): Parameter | undefined {
  const place = readLocation(source)
  if (!isPlace(place)) return undefined
  const [contentType, media] = (source.content ? Object.entries(asNode(source.content))[0] : undefined) ?? []
  const { style = STYLES[place][0], explode } = writtenStyle(source, place)
  const parameter: Parameter = {
    name: asText(source.name) ?? place,
    in: place,
    required: place === 'path' || asBoolean(source.required) === true,
    schema: readParameterSchema(reading.references.follow(media) ?? source, reading),
    style,
    explode: explode ?? (style === 'form' || style === 'cookie' || style === 'deepObject'),
  }
  const description = asText(source.description)
  if (description) parameter.description = description
  if (asBoolean(source.deprecated)) parameter.deprecated = true
  if (asBoolean(source.allowReserved)) parameter.allowReserved = true
  if (contentType) {
    parameter.contentType = contentType
    parameter.schema = { ...withExample(parameter.schema, source, reading), contentMediaType: contentType }
  }
  if (place === 'path' && isMarkedMultiSegment(source, reading)) parameter.multiSegment = true
  return parameter
}

/** Ensures that there is exactly one path parameter for each placeholder, in the order of the path. */
export function fitToPath(
  declared: Parameter[],
  { method, path, template = path, operationId }: Pick<Operation, 'method' | 'path' | 'template' | 'operationId'>,
  { warnings }: SpecContext,
): Parameter[] {
  const op = `${method} ${path}`
  const unused = declared.filter((parameter) => parameter.in === 'path')
  const fitted = new Map<string, Parameter>()
  for (const written of listPlaceholders(template)) {
    const placeholder = readPlaceholder(written)
    const { name } = placeholder
    if (fitted.has(name)) continue
    const match =
      unused.find((parameter) => parameter.name === name || parameter.name === written) ??
      unused.find((parameter) => parameter.name.toLowerCase() === name.toLowerCase())
    if (match) unused.splice(unused.indexOf(match), 1)
    else warnings.add('Placeholders that no parameter declares are taken as text', `{${written}} in ${op}`)
    const parameter = match ?? createPathParameter(name)
    const multiSegment = placeholder.multiSegment || readsAsMultiSegment(parameter, template, operationId)
    const fits = parameter.name === name && !multiSegment
    fitted.set(name, fits ? parameter : { ...parameter, name, ...(multiSegment && { multiSegment }) })
  }
  for (const { name } of unused) warnings.add('Path parameters that their path lacks are ignored', `${name} in ${op}`)
  return [...fitted.values(), ...declared.filter((parameter) => parameter.in !== 'path')]
}

function createPathParameter(name: string): Parameter {
  return { name, in: 'path', required: true, schema: { type: ['string'] }, style: 'simple', explode: false }
}
