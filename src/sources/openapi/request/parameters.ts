import { defaultRequestMedia } from '../../../catalog/content.ts'
import type { Operation, Parameter } from '../../../catalog/model.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { MASKED } from '../../../net/auth/masking.ts'
import { pairName, pairValue, percentEncode, splitAt, splitQuery, tidyQuery } from '../../../net/url.ts'
import { type Api, invalid } from './api.ts'
import { checkEnum, IF_SPEC_IS_WRONG, isImpliedQuery, labelOf, listed, suggestion } from './checks.ts'
import type { FilledPath } from './fill-path.ts'
import { plainJson } from './json.ts'
import type { Options } from './options.ts'
import { allows, isOnlyText, shapeOf } from './shapes.ts'
import { cookiePairs, headerText, isAbsent, isNested, presentIn, queryPairs, type Styled } from './styles.ts'
import { partsOf } from './templates.ts'

type Place = 'query' | 'header' | 'cookie'

const OPTION_FOR = { query: 'query', header: 'headers', cookie: 'cookies' }
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/

/** One value of a call, with the spec's parameter for it. `pair` is set where the script wrote it into a query itself. */
interface Given {
  place: Place
  name: string
  value: unknown
  parameter: Parameter | undefined
  pair?: string
  /** A cookie from a `Cookie` header, which is encoded already. */
  isWritten?: boolean
}

function declaredAs(operation: Operation | undefined, place: Place, name: string): Parameter | undefined {
  const own = operation?.parameters.filter((parameter) => parameter.in === place) ?? []
  if (place === 'header') return own.find((parameter) => parameter.name.toLowerCase() === name.toLowerCase())
  return own.find((parameter) => parameter.name === name) ?? own.find((parameter) => parameter.name === `${name}[]`)
}

/** A read leaves `null` out at any depth. For a write it may unset a field, or be all that is left of a filter. */
function withoutNulls(value: unknown, parameter: Parameter | undefined): unknown {
  if (!isRecord(value) || (parameter && parameter.style !== 'deepObject')) return value
  const present = presentIn(value)
  if (present.length === 0 && Object.keys(value).length > 0) return null
  return Object.fromEntries(present.map(([key, item]) => [key, withoutNulls(item, undefined) ?? undefined]))
}

/** An empty list sends nothing, so a filter would be gone. */
function refuseEmptyList(operation: Operation, { place, name, value, parameter }: Given): void {
  if (place !== 'query' || !Array.isArray(value) || !value.every(isAbsent) || parameter?.contentType) return
  if (!parameter?.required && operation.method !== 'DELETE') return
  throw invalid(
    `query.${clip(name, 60)} is an empty list, so ${labelOf(operation)} would be sent without it.`,
    'Skip the call when the list is empty.',
  )
}

function gather(operation: Operation | undefined, options: Options, filled: FilledPath): Given[] {
  let given: Given[] = []
  const add = (place: Place, name: string, value: unknown, isWritten = false): void => {
    if (value === undefined) return
    const parameter = declaredAs(operation, place, name)
    given = given.filter((other) => other.place !== place || other.name !== name)
    given.push({
      place,
      name,
      value: operation?.write === false ? withoutNulls(value, parameter) : value,
      parameter,
      isWritten,
    })
  }
  for (const pair of [...splitQuery(filled.query), ...splitQuery(tidyQuery(options.queryText))]) {
    const name = pairName(pair)
    if (options.validate && pairValue(pair) === 'undefined')
      throw invalid(
        `The path's query has "undefined" for "${clip(name, 60)}".`,
        'Check the values that it was built from. To send that word, use `query`.',
      )
    given.push({ place: 'query', name, value: pairValue(pair), parameter: declaredAs(operation, 'query', name), pair })
  }
  for (const [name, value] of Object.entries(options.params)) {
    if (filled.used.has(name)) continue
    const place = (['query', 'header', 'cookie'] as const).find((own) => declaredAs(operation, own, name))
    add(place ?? 'query', name, value)
  }
  for (const [name, value] of Object.entries(options.query)) {
    // `{ page: { size } }`, where the spec declares `page[size]`.
    const isInParts =
      isRecord(value) &&
      !declaredAs(operation, 'query', name) &&
      Object.keys(value).some((key) => declaredAs(operation, 'query', `${name}[${key}]`))
    if (!isInParts) add('query', name, value)
    else for (const [key, item] of Object.entries(value)) add('query', `${name}[${key}]`, item)
  }
  for (const [name, value] of Object.entries(options.headers)) {
    if (name.toLowerCase() !== 'cookie' || typeof value !== 'string') add('header', name, value)
    else
      for (const pair of value.split(';').filter((own) => own.trim())) add('cookie', ...splitAt(pair.trim(), '='), true)
  }
  for (const [name, value] of Object.entries(options.cookies)) add('cookie', name, value)
  return given
}

/** What the call leaves out: from `defaults`, from the path key, or the spec's default for a required parameter. */
function complete(api: Api, operation: Operation, given: Given[], validate: boolean): void {
  const { query, fragment } = partsOf(operation.path)
  for (const pair of splitQuery(query)) {
    const name = pairName(pair)
    if (pair.includes('{') || given.some((other) => other.place === 'query' && other.name === name)) continue
    given.push({
      place: 'query',
      name,
      value: pairValue(pair),
      parameter: declaredAs(operation, 'query', name),
      pair: tidyQuery(pair),
    })
  }
  for (const mark of splitQuery(`${query}&${fragment}`).filter((pair) => /^[^{]+=[^{]+$/.test(pair))) {
    // Where the path key tells operations apart, another value would run one that the rules never saw.
    const other = given.find(
      ({ name, value }) => name.toLowerCase() === pairName(mark).toLowerCase() && String(value) !== pairValue(mark),
    )
    if (other)
      throw invalid(
        `${labelOf(operation)} has "${other.name}" fixed.`,
        'Use search to find the operation for the other value.',
      )
  }
  const missing: string[] = []
  for (const parameter of operation.parameters) {
    const { name, in: place, required } = parameter
    if (place === 'path' || place === 'querystring') continue
    const own = given.find((other) => other.parameter === parameter)
    if (own && (own.value !== null || !required)) continue
    const preset = api.supplied.defaultFor(parameter)
    if (!required && preset === undefined) continue
    const supply = api.supplied.supplies(parameter)
    if (supply === 'always') continue
    const marked = splitQuery(fragment).find((pair) => pairName(pair) === name)
    const value = preset ?? (marked === undefined ? api.catalog.resolve(parameter.schema).default : pairValue(marked))
    if (!isAbsent(value)) given.push({ place, name, value, parameter })
    else if (!supply && !isGivenInParts(api, parameter, given)) missing.push(`${OPTION_FOR[place]}.${name}`)
  }
  if (validate && missing.length > 0) throw invalid(`${labelOf(operation)} needs ${listed(missing)}.`, IF_SPEC_IS_WRONG)
}

function isGivenInParts({ catalog }: Api, { name, in: place, schema }: Parameter, given: Given[]): boolean {
  if (place === 'header') return /^(accept|content-type|user-agent)$/i.test(name)
  const parts = given.filter((other) => other.place === place && !other.parameter)
  return parts.some((part) => part.name.startsWith(`${name}[`) || allows(shapeOf(catalog, [schema]), 'object'))
}

function checkDeclared(api: Api, operation: Operation, { place, name, value, parameter }: Given): void {
  if (parameter) checkEnum(api, operation, parameter, value)
  if (parameter || place !== 'query' || value === null || isImpliedQuery(api, operation, name)) return
  if (splitQuery(partsOf(operation.path).query).some((pair) => pairName(pair) === name)) return
  const others = operation.parameters.filter((other) => api.supplied.supplies(other) !== 'always')
  const elsewhere = others.find((other) => other.name === name)?.in
  const isField = shapeOf(api.catalog, [defaultRequestMedia(operation)?.schema]).some(({ properties = {} }) =>
    Object.hasOwn(properties, name),
  )
  const home = elsewhere === 'path' ? 'params' : elsewhere ? `${elsewhere}s` : isField && 'body'
  const names = others.filter((other) => other.in === 'query').map((other) => other.name)
  throw invalid(
    `${labelOf(operation)} has no query parameter "${clip(name, 60)}".`,
    home ? `It belongs in ${home}.` : `${suggestion(name, names)} ${IF_SPEC_IS_WRONG}`,
  )
}

function styleOf({ catalog }: Api, { place, name, value, parameter, isWritten }: Given): Styled {
  if (isWritten) return { name, style: 'cookie', explode: true }
  if (!parameter)
    return { name, style: isRecord(value) && place === 'query' ? 'deepObject' : 'form', explode: place !== 'header' }
  if (!isNested(value) || parameter.contentType || parameter.style !== 'form') return parameter
  if (parameter.name.endsWith('[]') || !isOnlyText(shapeOf(catalog, [parameter.schema]))) return parameter
  // Where the spec wants text, a plain list is joined with commas and anything deeper is JSON.
  return [value].flat().some(isRecord)
    ? { ...parameter, contentType: 'application/json' }
    : { ...parameter, explode: false }
}

function headerValue(name: string, text: string): string {
  if (!/[^\t -~\x80-\xff]/.test(text)) return text
  throw invalid(`The value of header "${name}" holds a line break or another character that a header cannot carry.`)
}

function refuseReserved(api: Api, place: Place, name: string, parameter?: Parameter): void {
  if (!api.supplied.reserved(place, name) && !(parameter && api.supplied.supplies(parameter) === 'always')) return
  const kind = place === 'query' ? 'query parameter' : place
  throw invalid(
    `A script cannot set the ${kind} "${clip(name, 60)}".`,
    'Leave it out: the gateway adds credentials and configured headers.',
  )
}

/** The query and headers of a call: checked, completed with defaults, and written in each parameter's style. */
export function writeParameters(
  api: Api,
  operation: Operation | undefined,
  options: Options,
  filled: FilledPath,
): { pairs: string[]; headers: Record<string, string> } {
  const whole = operation?.parameters.find((parameter) => parameter.in === 'querystring')
  const { [whole?.name ?? '']: named, ...rest } = options.query
  const wholeValue = whole && (named ?? rest)
  const isWholeJson =
    whole !== undefined && isJsonType(whole.contentType ?? '') && Object.keys(options.query).length > 0
  const query = isWholeJson ? {} : isRecord(wholeValue) ? wholeValue : whole ? rest : options.query
  const queryText = typeof wholeValue === 'string' && !isWholeJson ? wholeValue : options.queryText
  // A link from the API, followed by hand, repeats the key that the gateway will add.
  const isOwnKey = ({ place, name, value }: Given): boolean => value === MASKED && api.supplied.reserved(place, name)
  const given = gather(operation, { ...options, query, queryText }, filled).filter((item) => !isOwnKey(item))
  for (const item of given) {
    if (item.place !== 'query' && !TOKEN.test(item.name))
      throw invalid(`"${clip(item.name, 60)}" is not a ${item.place} name.`)
    refuseReserved(api, item.place, item.name, item.parameter)
    if (operation && options.validate) refuseEmptyList(operation, item)
    if (operation && options.validate && (item.parameter || !whole)) checkDeclared(api, operation, item)
  }
  if (operation) complete(api, operation, given, options.validate)

  const pairs = isWholeJson ? [percentEncode(plainJson(wholeValue))] : []
  const cookies: string[] = []
  const headers: Record<string, string> = {}
  for (const item of given) {
    const { place, name, value, pair } = item
    if (value === null) continue
    if (place === 'header') headers[name.toLowerCase()] = headerValue(name, headerText(styleOf(api, item), value))
    else if (place === 'cookie') cookies.push(...cookiePairs(styleOf(api, item), value))
    else pairs.push(...(pair === undefined ? queryPairs(styleOf(api, item), value) : [pair]))
  }
  // An exploded object makes names of its own.
  for (const pair of pairs) refuseReserved(api, 'query', pairName(pair))
  for (const pair of cookies) refuseReserved(api, 'cookie', pairName(pair))
  if (cookies.length > 0) headers.cookie = cookies.join('; ')
  return { pairs, headers }
}
