import type { Parameter } from '../../../catalog/model.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { isRecord } from '../../../common/values.ts'
import { isJson } from '../../../net/response/streams.ts'
import { percentEncode, tidyQuery } from '../../../net/url.ts'
import { invalid } from './api.ts'
import { plainJson } from './json.ts'

export type Styled = Pick<Parameter, 'name' | 'style' | 'explode' | 'allowReserved' | 'contentType'>
type Encode = (text: string) => string

const DELIMITERS: Partial<Record<Parameter['style'], string>> = {
  spaceDelimited: '%20',
  pipeDelimited: '%7C',
  tabDelimited: '%09',
}

export const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null
export const isNested = (value: unknown): boolean => Array.isArray(value) || isRecord(value)

/** One value as text. What has structure becomes JSON. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
  if (typeof value === 'number' && !Number.isFinite(value))
    throw invalid(`${value} cannot be sent as a value.`, 'Check the arithmetic that gave it.')
  return isNested(value) ? plainJson(value) : String(value ?? '')
}

export const presentIn = (value: Record<string, unknown>): [string, unknown][] =>
  Object.entries(value).filter(([, item]) => !isAbsent(item))

/** The encoded items of a value. An exploded object gives `key=value`; otherwise its keys and values alternate. */
function itemsOf(value: unknown, { style, explode, contentType }: Styled, encode: Encode): string[] {
  if (contentType) {
    const isWritten = typeof value === 'string' && /^[[{]/.test(value) && isJson(value)
    return [encode(isJsonType(contentType) && !isWritten ? plainJson(value) : textOf(value))]
  }
  if (Array.isArray(value)) return value.filter((item) => !isAbsent(item)).map((item) => encode(textOf(item)))
  if (!isRecord(value)) return [encode(textOf(value))]
  const between = explode ? '=' : (DELIMITERS[style] ?? ',')
  return presentIn(value).map(([key, item]) => `${encode(key)}${between}${encode(textOf(item))}`)
}

export function pathText(parameter: Styled, value: unknown, encode: Encode = percentEncode): string {
  const { name, style, explode } = parameter
  const items = itemsOf(value, parameter, encode)
  if (style === 'label') return `.${items.join(explode ? '.' : ',')}`
  if (style !== 'matrix') return items.join(DELIMITERS[style] ?? ',')
  if (!explode) return `;${encode(name)}=${items.join(',')}`
  return items.map((item) => (isRecord(value) ? `;${item}` : `;${encode(name)}=${item}`)).join('')
}

export function headerText(parameter: Styled, value: unknown): string {
  return itemsOf(value, parameter, (text) => text).join(',')
}

/** `a[b][0]=c`, to any depth. `null` and what is empty give an empty value, which such APIs take as "unset". */
export function bracketed(name: string, value: unknown): [name: string, value: unknown][] {
  if (value === undefined) return []
  if (!isNested(value)) return [[name, value]]
  const entries = Object.entries(value as object)
  if (entries.length === 0) return [[name, '']]
  return entries.flatMap(([key, item]) => bracketed(`${name}[${key}]`, item))
}

/** OData servers know `$filter` best as it is written. */
const encodeName = (name: string): string => percentEncode(name).replaceAll('%24', '$')

/** Reserved characters stay, but for those that would end the value. */
const encodeReserved = (text: string): string => tidyQuery(text).replace(/[&+]/g, percentEncode)

/** The encoded `name=value` pairs of a parameter in a query or a form. */
export function queryPairs(parameter: Styled, value: unknown, encoder?: Encode): string[] {
  const { name, style, explode, allowReserved, contentType } = parameter
  const encode = encoder ?? (allowReserved ? encodeReserved : percentEncode)
  const isDeep = isNested(value) && (style === 'deepObject' || (isRecord(value) && Object.values(value).some(isRecord)))
  if (isDeep && !contentType) {
    return bracketed(name.replace(/\[\]$/, ''), value).map(
      ([key, item]) => `${encodeName(key)}=${encode(textOf(item))}`,
    )
  }
  if (explode && isRecord(value) && !contentType) {
    return presentIn(value).flatMap(([key, item]) => queryPairs({ ...parameter, name: key }, item, encode))
  }
  const items = itemsOf(value, parameter, encode)
  if (items.length === 0) return []
  return (explode ? items : [items.join(DELIMITERS[style] ?? ',')]).map((item) => `${encodeName(name)}=${item}`)
}

export function cookiePairs(parameter: Styled, value: unknown): string[] {
  // The `cookie` style encodes nothing, but a value must not start another cookie.
  const sparing = (text: string): string => text.replace(/[^!-:<-~]+/gu, percentEncode)
  return queryPairs(parameter, value, parameter.style === 'cookie' ? sparing : percentEncode)
}
