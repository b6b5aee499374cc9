import type { Catalog, Parameter } from '../../../catalog/model.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { isJson } from '../../../net/response/streams.ts'
import { percentEncode, tidyQuery } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import { plainJson } from '../../arguments/json.ts'
import { flattenItems, isOnlyText, type Shape } from '../../arguments/shapes.ts'

export type Style = Pick<Parameter, 'name' | 'style' | 'explode' | 'allowReserved' | 'contentType'>
export type Pair = [name: string, value: unknown]
type Encode = (text: string) => string

const DELIMITERS: Partial<Record<Parameter['style'], string>> = {
  spaceDelimited: ' ',
  pipeDelimited: '|',
  tabDelimited: '\t',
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

function getDelimiter(style: Style['style'], encode: Encode): string {
  const delimiter = DELIMITERS[style]
  return delimiter ? encode(delimiter) : ','
}

/** Joins encoded items. A space, pipe or tab inside an item is encoded just as the delimiter is, so it is refused. */
export function joinItems(
  { name, style }: Pick<Style, 'name' | 'style'>,
  items: string[],
  encode: Encode = String,
): string {
  const delimiter = getDelimiter(style, encode)
  if (delimiter !== ',' && items.length > 1 && items.some((item) => item.includes(delimiter))) {
    throw invalid(
      `An item of "${clip(name, 60)}" holds ${JSON.stringify(DELIMITERS[style])}, which separates its items, so the API would read it as several.`,
      'Leave that item out. To send the text as it is, join the list yourself and pass a string.',
    )
  }
  return items.join(delimiter)
}

/** Where the spec wants a list of strings, each object in it is sent as JSON. */
export function withTextItems(catalog: Catalog, flat: Shape, value: unknown): unknown {
  if (!Array.isArray(value) || !value.some(isRecord)) return value
  const wantsText = isOnlyText(flat) || isOnlyText(flattenItems(catalog, flat))
  return wantsText ? value.map((item) => (isRecord(item) ? toText(item) : item)) : value
}

/** Encodes a value's items. An exploded object yields `key=value`; otherwise its keys and values alternate. */
function encodeItems(value: unknown, { style, explode, contentType }: Style, encode: Encode): string[] {
  if (contentType) {
    const isJsonText = typeof value === 'string' && /^[[{]/.test(value) && isJson(value)
    return [encode(isJsonType(contentType) && !isJsonText ? plainJson(value) : toText(value))]
  }
  if (Array.isArray(value)) return value.filter((item) => !isAbsent(item)).map((item) => encode(toText(item)))
  if (!isRecord(value)) return [encode(toText(value))]
  const separator = explode ? '=' : getDelimiter(style, percentEncode)
  return presentEntries(value).map(([key, item]) => `${encode(key)}${separator}${encode(toText(item))}`)
}

export function pathText(parameter: Style, value: unknown, encode: Encode = percentEncode): string {
  const { name, style, explode } = parameter
  const items = encodeItems(value, parameter, encode)
  if (style === 'label') return `.${items.join(explode ? '.' : ',')}`
  if (style !== 'matrix') return joinItems(parameter, items, percentEncode)
  if (!explode) return `;${encode(name)}=${items.join(',')}`
  return items.map((item) => (isRecord(value) ? `;${item}` : `;${encode(name)}=${item}`)).join('')
}

export function headerText(parameter: Style, value: unknown): string {
  return encodeItems(value, parameter, (text) => text).join(',')
}

/** Names a member of `name`. A `[]` only makes sense at the very end, so it moves there or gives way to an index. */
export function joinName(name: string, key: string): string {
  const parent = name.replace(/\[\]$/, '')
  return key.endsWith('[]') ? `${parent}[${key.slice(0, -2)}][]` : `${parent}[${key}]`
}

/** Flattens a value to pairs like `a[b][0]=c`. Null, `[]` and `{}` become an empty value, which means "unset". */
function toBracketPairs(name: string, value: unknown): Pair[] {
  if (value === undefined) return []
  if (!isNested(value)) return [[name, value]]
  const entries = Object.entries(value as object)
  if (entries.length === 0) return [[name, '']]
  return entries.flatMap(([key, item]) => toBracketPairs(joinName(name, key), item))
}

/** The `$` stays unencoded, because OData servers recognize `$filter` more reliably than `%24filter`. */
const encodeName = (name: string): string => percentEncode(name).replaceAll('%24', '$')

/** Keeps reserved characters, except those that would end or alter the value. */
const encodeReserved = (text: string): string => tidyQuery(text).replace(/[&+]/g, percentEncode)

/** Returns the encoded `name=value` pairs of a parameter in a query or a form. */
export function queryPairs(parameter: Style, value: unknown, encoder?: Encode): string[] {
  const { name, style, explode, allowReserved, contentType } = parameter
  const encode = encoder ?? (allowReserved ? encodeReserved : percentEncode)
  // The styles say nothing of an object inside an object or an exploded list, and only brackets keep its fields apart.
  const holdsObject = (isRecord(value) || (explode && Array.isArray(value))) && Object.values(value).some(isRecord)
  const isDeep = isNested(value) && (style === 'deepObject' || holdsObject)
  if (isDeep && !contentType) {
    const pairs = toBracketPairs(name.replace(/\[\]$/, ''), value)
    return pairs.map(([key, item]) => `${encodeName(key)}=${encode(toText(item))}`)
  }
  if (explode && isRecord(value) && !contentType) {
    return presentEntries(value).flatMap(([key, item]) => queryPairs({ ...parameter, name: key }, item, encode))
  }
  const items = encodeItems(value, parameter, encode)
  if (items.length === 0) return []
  if (!explode && isRecord(value)) return [`${encodeName(name)}=${items.join(getDelimiter(style, percentEncode))}`]
  return (explode ? items : [joinItems(parameter, items, percentEncode)]).map((item) => `${encodeName(name)}=${item}`)
}

/** A value of a query or form, with the names that it is sent under. */
export interface Written {
  name: string
  value: unknown
  sentAs: readonly string[]
}

/** Refuses an object whose member is sent under the same name as another value. A server could not tell them apart. */
export function refuseSharedNames(option: string, written: readonly Written[]): void {
  const owners = new Map<string, Written>()
  for (const entry of written) {
    for (const sent of new Set(entry.sentAs)) {
      const other = owners.get(sent)
      owners.set(sent, entry)
      const object =
        other &&
        [entry, other].find(({ name, value }) => isNested(value) && name !== sent.replace(/\[\]$/, '') && name !== sent)
      if (!object) continue
      const [first, second, own, key] = [other.name, entry.name, object.name, sent].map((name) => clip(name, 60))
      throw invalid(
        `${option}.${first} and ${option}.${second} would both be sent as "${key}".`,
        `Pass only one of them.${sent.includes('[') ? '' : ` If the API reads full names, write them out, as in '${own}[${key}]' or '${own}.${key}'.`}`,
      )
    }
  }
}

export function cookiePairs(parameter: Style, value: unknown): string[] {
  // The `cookie` style encodes nothing, but a value must not start another cookie.
  const encodeUnsafe = (text: string): string => text.replace(/[^!-:<-~]+/gu, percentEncode)
  return queryPairs(parameter, value, parameter.style === 'cookie' ? encodeUnsafe : percentEncode)
}
