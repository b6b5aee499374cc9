import type { Parameter } from '../../../catalog/model.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { isRecord } from '../../../common/values.ts'
import { isJson } from '../../../net/response/streams.ts'
import { percentEncode, tidyQuery } from '../../../net/url.ts'
import { invalid } from './api.ts'
import { plainJson } from './json.ts'

export type Style = Pick<Parameter, 'name' | 'style' | 'explode' | 'allowReserved' | 'contentType'>
type Encode = (text: string) => string

const DELIMITERS: Partial<Record<Parameter['style'], string>> = {
  spaceDelimited: '%20',
  pipeDelimited: '%7C',
  tabDelimited: '%09',
}

export const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null
export const isNested = (value: unknown): boolean => Array.isArray(value) || isRecord(value)

export function toText(value: unknown): string {
  if (typeof value === 'string') return value
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
  if (typeof value === 'number' && !Number.isFinite(value))
    throw invalid(`${value} cannot be sent as a value.`, 'Check the arithmetic that gave it.')
  return isNested(value) ? plainJson(value) : String(value ?? '')
}

export const presentEntries = (value: Record<string, unknown>): [string, unknown][] =>
  Object.entries(value).filter(([, item]) => !isAbsent(item))

/** Encodes a value's items. An exploded object yields `key=value`; otherwise its keys and values alternate. */
function encodeItems(value: unknown, { style, explode, contentType }: Style, encode: Encode): string[] {
  if (contentType) {
    const isJsonText = typeof value === 'string' && /^[[{]/.test(value) && isJson(value)
    return [encode(isJsonType(contentType) && !isJsonText ? plainJson(value) : toText(value))]
  }
  if (Array.isArray(value)) return value.filter((item) => !isAbsent(item)).map((item) => encode(toText(item)))
  if (!isRecord(value)) return [encode(toText(value))]
  const separator = explode ? '=' : (DELIMITERS[style] ?? ',')
  return presentEntries(value).map(([key, item]) => `${encode(key)}${separator}${encode(toText(item))}`)
}

export function pathText(parameter: Style, value: unknown, encode: Encode = percentEncode): string {
  const { name, style, explode } = parameter
  const items = encodeItems(value, parameter, encode)
  if (style === 'label') return `.${items.join(explode ? '.' : ',')}`
  if (style !== 'matrix') return items.join(DELIMITERS[style] ?? ',')
  if (!explode) return `;${encode(name)}=${items.join(',')}`
  return items.map((item) => (isRecord(value) ? `;${item}` : `;${encode(name)}=${item}`)).join('')
}

export function headerText(parameter: Style, value: unknown): string {
  return encodeItems(value, parameter, (text) => text).join(',')
}

/** Flattens a value to pairs like `a[b][0]=c`. Null, `[]` and `{}` become an empty value, which means "unset". */
export function toBracketPairs(name: string, value: unknown): [name: string, value: unknown][] {
  if (value === undefined) return []
  if (!isNested(value)) return [[name, value]]
  const entries = Object.entries(value as object)
  if (entries.length === 0) return [[name, '']]
  return entries.flatMap(([key, item]) => toBracketPairs(`${name}[${key}]`, item))
}

/** The `$` stays unencoded, because OData servers recognize `$filter` more reliably than `%24filter`. */
const encodeName = (name: string): string => percentEncode(name).replaceAll('%24', '$')

/** Keeps reserved characters, except those that would end or alter the value. */
const encodeReserved = (text: string): string => tidyQuery(text).replace(/[&+]/g, percentEncode)

/** Returns the encoded `name=value` pairs of a parameter in a query or a form. */
export function queryPairs(parameter: Style, value: unknown, encoder?: Encode): string[] {
  const { name, style, explode, allowReserved, contentType } = parameter
  const encode = encoder ?? (allowReserved ? encodeReserved : percentEncode)
  const isDeep = isNested(value) && (style === 'deepObject' || (isRecord(value) && Object.values(value).some(isRecord)))
  if (isDeep && !contentType) {
    const pairs = toBracketPairs(name.replace(/\[\]$/, ''), value)
    return pairs.map(([key, item]) => `${encodeName(key)}=${encode(toText(item))}`)
  }
  if (explode && isRecord(value) && !contentType) {
    return presentEntries(value).flatMap(([key, item]) => queryPairs({ ...parameter, name: key }, item, encode))
  }
  const items = encodeItems(value, parameter, encode)
  if (items.length === 0) return []
  return (explode ? items : [items.join(DELIMITERS[style] ?? ',')]).map((item) => `${encodeName(name)}=${item}`)
}

export function cookiePairs(parameter: Style, value: unknown): string[] {
  // The `cookie` style encodes nothing, but a value must not start another cookie.
  const encodeUnsafe = (text: string): string => text.replace(/[^!-:<-~]+/gu, percentEncode)
  return queryPairs(parameter, value, parameter.style === 'cookie' ? encodeUnsafe : percentEncode)
}
