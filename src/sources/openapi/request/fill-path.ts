import type { Parameter } from '../../../catalog/model.ts'
import { extend } from '../../../common/extend.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { percentDecode, percentEncode, tidyPath, tidyQuery } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import { refuseLostDigits } from '../../arguments/lost-digits.ts'
import { allows, flattenSchemas } from '../../arguments/shapes.ts'
import type { Api } from './api.ts'
import { checkEnum } from './checks.ts'
import type { Options } from './options.ts'
import { isAbsent, pathText, toText } from './styles.ts'
import { hasRootFolder, type Target } from './target.ts'
import { PLACEHOLDER, parseName } from './templates.ts'

const BAD_SEGMENT = /^(|\.\.?|undefined)$/

/** Some APIs write ids in braces, and those must not be taken for placeholders. */
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

const encodeSegments = (text: string): string => text.replace(/^\//, '').split('/').map(percentEncode).join('/')

export interface FilledPath {
  path: string
  query: string
  /** The keys of `params` that belong to the path. */
  used: Set<string>
}

/** Fills the remaining placeholders of a path from `params`, and encodes the rest of it. */
export function fillPath(api: Api, target: Target, { params, validate }: Options): FilledPath {
  const { operation, values } = target
  const used = new Set<string>()
  const findParameter = (name: string): Parameter | undefined =>
    operation?.parameters.find((parameter) => parameter.in === 'path' && parameter.name === name)

  function getValue(name: string, parameter: Parameter | undefined): unknown {
    const key = [name, parameter?.name].find((candidate) => candidate !== undefined && Object.hasOwn(params, candidate))
    if (key !== undefined) used.add(key)
    // A key that is present but undefined is a mistake in the script, which a default must not hide.
    const value = key === undefined ? parameter && api.presets.getDefault(parameter) : params[key]
    if (!isAbsent(value)) return value
    const others = Object.keys(params).filter((other) => other !== key && !target.path.includes(`{${other}}`))
    throw invalid(
      `${clip(target.path, 200)} needs params.${name}${key === undefined ? '' : `, which is ${value}`}.`,
      `Pass { params: { ${/^\w+$/.test(name) ? name : `'${name}'`}: … } }${others.length > 0 ? `; the call has ${clip(others.join(', '), 100)}` : ''}.`,
    )
  }

  function fill(name: string): string {
    // The script may have its own name for a placeholder.
    const parameter = findParameter(values.find(([, written]) => written === `{${name}}`)?.[0] ?? name)
    const value = getValue(name, parameter)
    const flat = flattenSchemas(api.catalog, [parameter?.schema])
    if (isRecord(value) && !parameter?.contentType && !allows(flat, 'object') && (validate || !parameter)) {
      throw invalid(`params.${name} is an object, where one value belongs.`, 'Pass one of its fields, such as its id.')
    }
    const { schema, description } = parameter ?? {}
    const subject = { label: `params.${name}`, name: parameter?.name ?? name, value, schema, description }
    if (validate) refuseLostDigits(api.catalog, extend(subject, { isInPath: true }))
    const isMultiSegment = parameter?.multiSegment === true
    const encode = isMultiSegment ? encodeSegments : percentEncode
    const text = pathText(parameter ?? { name, style: 'simple', explode: false }, value, encode)
    const pieces = isMultiSegment ? text.replace(/(?<=.)\/$/, '').split('/') : [text]
    if (BAD_SEGMENT.test(toText(value)) || pieces.some((piece) => BAD_SEGMENT.test(piece))) {
      throw invalid(
        `params.${name} is ${JSON.stringify(clip(toText(value), 100))}, which would change the path.`,
        `Check where the value came from.${operation && hasRootFolder(operation) ? ' For the root folder, leave the last segment off the path.' : ''}`,
      )
    }
    if (validate && operation && parameter) checkEnum(api, operation, parameter, value)
    return text
  }

  const expand = (template: string, tidy: (text: string) => string): string =>
    template
      .split(PLACEHOLDER)
      .map((piece, at, pieces) => {
        if (at % 2 === 0) return tidy(piece)
        if (UUID.test(piece)) return tidy(`{${piece}}`)
        const text = fill(parseName(piece))
        // Inside OData's quotes, a quote is doubled.
        return /[(=]'$/.test(pieces[at - 1] ?? '') ? text.replace(/''?/g, "''") : text
      })
      .join('')

  const path = expand(target.path, tidyPath)
  for (const [name, written] of values) {
    const parameter = findParameter(name)
    if (written.includes('{') || !operation || !parameter) continue
    if (validate && operation.write && ['null', 'NaN', `:${name}`].includes(written))
      throw invalid(
        `The path has "${written}" for ${name}.`,
        `Check the values that it was built from. If that is the id, use the template: ${operation.path}`,
      )
    if (validate && parameter.style === 'simple') checkEnum(api, operation, parameter, written)
    const isAlsoQuery = operation.parameters.some((other) => other.in === 'query' && other.name === name)
    if (isAlsoQuery || used.has(name) || !Object.hasOwn(params, name) || isAbsent(params[name])) continue
    used.add(name)
    if (percentDecode(toText(params[name])) === written) continue
    throw invalid(
      `The path already has "${clip(written, 100)}" for params.${name}.`,
      `Use the template: ${operation.path}`,
    )
  }
  // Braces in a query are data, unless the query is part of the spec's own path key.
  const isTemplate = target.query.includes('{') && operation?.path.includes(target.query)
  return { path, query: isTemplate ? expand(target.query, tidyQuery) : tidyQuery(target.query), used }
}
