import { defaultRequestMedia } from '../../../catalog/content.ts'
import type { Operation, Parameter } from '../../../catalog/model.ts'
import { getFixedMethod, isMethodField, mustBePassed } from '../../../catalog/required.ts'
import { extend } from '../../../common/extend.ts'
import { MASKED } from '../../../common/masked.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { pairName, pairValue, percentEncode, splitAt, splitQuery, tidyQuery } from '../../../net/url.ts'
import { formatNames, invalid, suggestName } from '../../arguments/errors.ts'
import { plainJson } from '../../arguments/json.ts'
import { refuseLostDigits } from '../../arguments/lost-digits.ts'
import { allows, flattenSchemas, isOnlyText } from '../../arguments/shapes.ts'
import type { Api } from './api.ts'
import { checkEnum, formatRoute, IF_SPEC_IS_WRONG, isImpliedQuery } from './checks.ts'
import { refuseEmptied } from './emptied.ts'
import type { FilledPath } from './fill-path.ts'
import type { Options } from './options.ts'
import {
  cookiePairs,
  headerText,
  isAbsent,
  isNested,
  presentEntries,
  queryPairs,
  refuseSharedNames,
  type Style,
  withTextItems,
} from './styles.ts'
import { parsePathKey } from './templates.ts'

type Place = 'query' | 'header' | 'cookie'

const OPTION_FOR = { query: 'query', header: 'headers', cookie: 'cookies' }
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/

/** One value that a call passes, with the spec's parameter for it. */
interface Argument {
  place: Place
  name: string
  value: unknown
  parameter: Parameter | undefined
  /** The encoded `name=value`, if the value came from the text of a query. */
  pair?: string
  /** Set for a cookie from a `Cookie` header, which is already encoded. */
  isEncoded?: boolean
}

function findParameter(operation: Operation | undefined, place: Place, name: string): Parameter | undefined {
  const list = operation?.parameters.filter((parameter) => parameter.in === place) ?? []
  if (place === 'header') return list.find((parameter) => parameter.name.toLowerCase() === name.toLowerCase())
  return list.find((parameter) => parameter.name === name) ?? list.find((parameter) => parameter.name === `${name}[]`)
}

function parsePair(operation: Operation | undefined, pair: string): Argument {
  const name = pairName(pair)
  return { place: 'query', name, value: pairValue(pair), parameter: findParameter(operation, 'query', name), pair }
}

/** Nested nulls are dropped for reads only: in a write, null may unset a field or be all that is left of a filter. */
const dropsNulls = (operation: Operation | undefined, parameter: Parameter | undefined): boolean =>
  operation?.write === false && (!parameter || parameter.style === 'deepObject')

function withoutNulls(value: unknown): unknown {
  if (!isRecord(value)) return value
  const present = presentEntries(value)
  if (present.length === 0 && Object.keys(value).length > 0) return null
  return Object.fromEntries(present.map(([key, item]) => [key, withoutNulls(item) ?? undefined]))
}

/** An empty list sends nothing, which would silently remove a filter. */
function refuseEmptyList(operation: Operation, { place, name, value, parameter }: Argument): void {
  if (place !== 'query' || !Array.isArray(value) || !value.every(isAbsent) || parameter?.contentType) return
  if (!parameter?.required && operation.method !== 'DELETE' && !value.includes(undefined)) return
  throw invalid(
    `query.${clip(name, 60)} is an empty list, so ${formatRoute(operation)} would be sent without it.`,
    'Skip the call when the list is empty.',
  )
}

function collectArguments(operation: Operation | undefined, options: Options, filled: FilledPath): Argument[] {
  let args: Argument[] = []
  const add = (place: Place, name: string, value: unknown, isEncoded = false): void => {
    if (value === undefined) return
    const parameter = findParameter(operation, place, name)
    args = args.filter((other) => other.place !== place || other.name !== name)
    const losesNulls = dropsNulls(operation, parameter)
    // A name such as `filter[author]` is already two levels down.
    const level = name.split(/\[(?!\])/).length
    if (options.validate) refuseEmptied(`${OPTION_FOR[place]}.${name}`, value, level, losesNulls)
    const sent = losesNulls ? withoutNulls(value) : value
    args.push({ place, name, value: sent, parameter, isEncoded })
  }
  for (const pair of [...splitQuery(filled.query), ...splitQuery(tidyQuery(options.queryText))]) {
    const arg = parsePair(operation, pair)
    if (options.validate && arg.value === 'undefined')
      throw invalid(
        `The path's query has "undefined" for "${clip(arg.name, 60)}".`,
        'Check the values that it was built from. To send that word, use `query`.',
      )
    args.push(arg)
  }
  for (const [name, value] of Object.entries(options.params)) {
    if (filled.used.has(name)) continue
    const place = (['query', 'header', 'cookie'] as const).find((place) => findParameter(operation, place, name))
    add(place ?? 'query', name, value)
  }
  for (const [name, value] of Object.entries(options.query)) {
    // A script may write `{ page: { size } }` when the spec declares `page[size]`.
    const isInParts =
      isRecord(value) &&
      !findParameter(operation, 'query', name) &&
      Object.keys(value).some((key) => findParameter(operation, 'query', `${name}[${key}]`))
    if (!isInParts) add('query', name, value)
    else for (const [key, item] of Object.entries(value)) add('query', `${name}[${key}]`, item)
  }
  for (const [name, value] of Object.entries(options.headers)) {
    if (name.toLowerCase() !== 'cookie' || typeof value !== 'string') add('header', name, value)
    else
      for (const pair of value.split(';').filter((text) => text.trim()))
        add('cookie', ...splitAt(pair.trim(), '='), true)
  }
  for (const [name, value] of Object.entries(options.cookies)) add('cookie', name, value)
  return args
}

/** Whether an exploded object has a member that is sent as this other parameter. */
function spreadsTo({ place, value, parameter: own }: Argument, parameter: Parameter): boolean {
  const isSpread = own?.style === 'form' && own.explode && !own.contentType && place === parameter.in
  return isSpread && isRecord(value) && Object.hasOwn(value, parameter.name) && !isAbsent(value[parameter.name])
}

/** Fills in omitted values from the configured `defaults`, the path key, or a required parameter's default. */
function addDefaults(api: Api, operation: Operation, args: Argument[], validate: boolean): void {
  const { query, fragment } = parsePathKey(operation.path)
  for (const pair of splitQuery(query)) {
    const name = pairName(pair)
    if (pair.includes('{') || args.some((other) => other.place === 'query' && other.name === name)) continue
    args.push({ ...parsePair(operation, pair), pair: tidyQuery(pair) })
  }
  for (const fixed of splitQuery(`${query}&${fragment}`).filter((pair) => /^[^{]+=[^{]+$/.test(pair))) {
    // If the path key fixes a value, as in `/?Action=List`, another value would run an operation the rules never saw.
    const other = args.find(
      ({ name, value }) => name.toLowerCase() === pairName(fixed).toLowerCase() && String(value) !== pairValue(fixed),
    )
    if (other)
      throw invalid(
        `${formatRoute(operation)} has "${other.name}" fixed.`,
        'Use search to find the operation for the other value.',
      )
  }
  const missing: string[] = []
  for (const parameter of operation.parameters) {
    const { name, in: place, required } = parameter
    if (place === 'path' || place === 'querystring') continue
    const arg = args.find((other) => other.parameter === parameter)
    if (arg && (arg.value !== null || !required)) continue
    if (args.some((other) => spreadsTo(other, parameter))) continue
    const preset = api.presets.getDefault(parameter)
    if (!required && preset === undefined) continue
    const kind = api.presets.classify(parameter)
    if (kind === 'always') continue
    const fixed = splitQuery(fragment).find((pair) => pairName(pair) === name)
    const declared =
      getFixedMethod(api.catalog, name, parameter.schema) ?? api.catalog.resolve(parameter.schema).default
    const value = preset ?? (fixed === undefined ? declared : pairValue(fixed))
    if (!isAbsent(value)) args.push({ place, name, value, parameter })
    else if (!kind && mustBePassed(api.catalog, parameter) && !isGivenInParts(api, parameter, args))
      missing.push(`${OPTION_FOR[place]}.${name}`)
  }
  if (validate && missing.length > 0)
    throw invalid(`${formatRoute(operation)} needs ${formatNames(missing)}.`, IF_SPEC_IS_WRONG)
}

function isGivenInParts({ catalog }: Api, { name, in: place, schema }: Parameter, args: Argument[]): boolean {
  if (place === 'header') return /^(accept|content-type|user-agent)$/i.test(name)
  const parts = args.filter((other) => other.place === place && !other.parameter)
  return parts.some((part) => part.name.startsWith(`${name}[`) || allows(flattenSchemas(catalog, [schema]), 'object'))
}

function checkDeclared(api: Api, operation: Operation, { place, name, value, parameter }: Argument): void {
  // `_method` has checks of its own, which `validate` does not turn off.
  if (place === 'query' && isMethodField(name)) return
  if (parameter) checkEnum(api, operation, parameter, value)
  if (parameter || place !== 'query' || value === null || isImpliedQuery(api, operation, name)) return
  if (splitQuery(parsePathKey(operation.path).query).some((pair) => pairName(pair) === name)) return
  const others = operation.parameters.filter((other) => api.presets.classify(other) !== 'always')
  const elsewhere = others.find((other) => other.name === name)?.in
  const body = flattenSchemas(api.catalog, [defaultRequestMedia(operation)?.schema])
  const isField = body.some(({ properties = {} }) => Object.hasOwn(properties, name))
  const option = elsewhere === 'path' ? 'params' : elsewhere ? `${elsewhere}s` : isField && 'body'
  const names = others.filter((other) => other.in === 'query').map((other) => other.name)
  throw invalid(
    `${formatRoute(operation)} has no query parameter "${clip(name, 60)}".`,
    option ? `It belongs in ${option}.` : `${suggestName(name, names)} ${IF_SPEC_IS_WRONG}`,
  )
}

function chooseStyle({ catalog }: Api, { place, name, value, parameter, isEncoded }: Argument): Style {
  if (isEncoded) return { name, style: 'cookie', explode: true }
  if (!parameter)
    return { name, style: isRecord(value) && place === 'query' ? 'deepObject' : 'form', explode: place !== 'header' }
  if (!isNested(value) || parameter.contentType || parameter.style !== 'form') return parameter
  if (parameter.name.endsWith('[]') || !isOnlyText(flattenSchemas(catalog, [parameter.schema]))) return parameter
  // If the spec wants a string, a plain list is joined with commas and anything deeper becomes JSON.
  return [value].flat().some(isRecord)
    ? { ...parameter, contentType: 'application/json' }
    : { ...parameter, explode: false }
}

function checkHeader(name: string, text: string): string {
  if (!/[^\t -~\x80-\xff]/.test(text)) return text
  throw invalid(`The value of header "${name}" holds a line break or another character that a header cannot carry.`)
}

function refuseReserved(api: Api, place: Place, name: string, parameter?: Parameter): void {
  if (!api.presets.isReserved(place, name) && !(parameter && api.presets.classify(parameter) === 'always')) return
  const kind = place === 'query' ? 'query parameter' : place
  throw invalid(
    `A script cannot set the ${kind} "${clip(name, 60)}".`,
    'Leave it out: the gateway adds credentials and configured headers.',
  )
}

function writePairs(api: Api, args: Argument[], place: 'query' | 'cookie'): string[] {
  const write = place === 'query' ? queryPairs : cookiePairs
  const written = args
    .filter((item) => item.place === place && item.value !== null)
    .map((item) => {
      const style = chooseStyle(api, item)
      const flat = flattenSchemas(api.catalog, [item.parameter?.schema])
      const isStyled = style.style !== 'deepObject' && !style.contentType
      const value = isStyled ? withTextItems(api.catalog, flat, item.value) : item.value
      const pairs = item.pair === undefined ? write(style, value) : [item.pair]
      return extend(item, { pairs, sentAs: pairs.map(pairName) })
    })
  refuseSharedNames(OPTION_FOR[place], written)
  return written.flatMap(({ pairs }) => pairs)
}

/** Checks a call's query, headers and cookies, adds defaults, and encodes each in its parameter's style. */
export function writeParameters(
  api: Api,
  operation: Operation | undefined,
  options: Options,
  filled: FilledPath,
): { pairs: string[]; headers: Record<string, string> } {
  // A `querystring` parameter describes the whole query as one value.
  const whole = operation?.parameters.find((parameter) => parameter.in === 'querystring')
  const { [whole?.name ?? '']: named, ...rest } = options.query
  const wholeValue = whole && (named ?? rest)
  const isWholeJson =
    whole !== undefined && isJsonType(whole.contentType ?? '') && Object.keys(options.query).length > 0
  const query = isWholeJson ? {} : isRecord(wholeValue) ? wholeValue : whole ? rest : options.query
  const queryText = typeof wholeValue === 'string' && !isWholeJson ? wholeValue : options.queryText
  // A link that a script follows by hand may repeat the masked API key. The gateway adds the real one.
  const args = collectArguments(operation, { ...options, query, queryText }, filled).filter(
    ({ place, name, value }) => !(value === MASKED && api.presets.isReserved(place, name)),
  )
  for (const item of args) {
    if (item.place !== 'query' && !TOKEN.test(item.name))
      throw invalid(`"${clip(item.name, 60)}" is not a ${item.place} name.`)
    refuseReserved(api, item.place, item.name, item.parameter)
    const { schema, description } = item.parameter ?? {}
    const label = `${OPTION_FOR[item.place]}.${item.name}`
    if (options.validate)
      refuseLostDigits(api.catalog, { label, name: item.name, value: item.value, schema, description })
    if (operation && options.validate) refuseEmptyList(operation, item)
    if (operation && options.validate && (item.parameter || !whole)) checkDeclared(api, operation, item)
  }
  if (isWholeJson && options.validate) {
    refuseEmptied('query', wholeValue, 0)
    refuseLostDigits(api.catalog, { label: 'query', name: '', value: wholeValue, schema: whole.schema })
  }
  if (operation) addDefaults(api, operation, args, options.validate)

  const headers: Record<string, string> = {}
  for (const item of args) {
    const { place, name, value } = item
    if (place === 'header' && value !== null)
      headers[name.toLowerCase()] = checkHeader(name, headerText(chooseStyle(api, item), value))
  }
  const pairs = [...(isWholeJson ? [percentEncode(plainJson(wholeValue))] : []), ...writePairs(api, args, 'query')]
  const cookies = writePairs(api, args, 'cookie')
  // An exploded object's keys become names too, so the final names are checked again.
  for (const pair of pairs) refuseReserved(api, 'query', pairName(pair))
  for (const pair of cookies) refuseReserved(api, 'cookie', pairName(pair))
  if (cookies.length > 0) headers.cookie = cookies.join('; ')
  return { pairs, headers }
}
