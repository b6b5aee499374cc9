import { isRecord } from '../../../../common/values.ts'
import { isJson } from '../../../../net/response/streams.ts'
import { splitAt, withoutParameter } from '../../../../net/url.ts'
import type { Call } from '../../../types.ts'
import type { OpenApiRequest } from '../../request/describe.ts'

/** A parameter or body field that paging may set. */
export interface Control {
  /** The name on the wire, such as `page[size]`. A field of a parameter that is sent as JSON is `filter.limit`. */
  name: string
  in: 'query' | 'header' | 'body' | 'path'
  /** The keys that lead to it within the call's `query`, `headers` or `body`. */
  keys: string[]
  numeric: boolean
  /** For a path parameter: its segment, as a negative index. */
  segment?: number
}

export interface Setting {
  control: Control
  value: unknown
}

/** A script may give an object parameter as JSON text. */
function asRecord(value: unknown): Record<string, unknown> {
  const parsed: unknown = typeof value === 'string' && isJson(value) ? JSON.parse(value) : value
  return isRecord(parsed) ? parsed : {}
}

function setNested(parent: unknown, [key, ...deeper]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value
  const record = asRecord(parent)
  return { ...record, [key]: setNested(record[key], deeper, value) }
}

function omitKey(values: unknown, key: string): Record<string, unknown> {
  const { [key]: _omitted, ...rest } = asRecord(values)
  return rest
}

function setPathSegment({ method, path, options }: Call, { name, segment = -1 }: Control, value: unknown): Call {
  const [address, query] = splitAt(path, '?')
  const slash = address.endsWith('/') ? '/' : ''
  const filled = address.replace(/\/$/, '').split('/').with(segment, String(value)).join('/') + slash
  const params = omitKey(options.params, name)
  return { method, path: query ? `${filled}?${query}` : filled, options: { ...options, params } }
}

/** The script may have set the same parameter in the path, in `params` or by its wire name, so those are removed. */
function setQueryValue({ method, path, options }: Call, { name, keys }: Control, value: unknown): Call {
  const [top = name] = keys
  const text = typeof options.query === 'string' ? options.query.replace(/^\?/, '') : ''
  const fullPath = text ? `${path}${path.includes('?') ? '&' : '?'}${text}` : path
  const inPath = new URLSearchParams(splitAt(fullPath, '?')[1]).get(top)
  const given = { [top]: asRecord(options.params)[top] ?? inPath, ...(text ? {} : asRecord(options.query)) }
  const query = setNested(name === top ? given : omitKey(given, name), keys, value)
  const params = omitKey(omitKey(options.params, top), name)
  return { method, path: withoutParameter(fullPath, name), options: { ...options, params, query } }
}

function applySetting(call: Call, { control, value }: Setting): Call {
  const typed = control.numeric && /^\d{1,15}$/.test(String(value)) ? Number(value) : value
  if (control.in === 'path') return setPathSegment(call, control, typed)
  if (control.in === 'query') return setQueryValue(call, control, typed)
  const option = control.in === 'header' ? 'headers' : 'body'
  return { ...call, options: { ...call.options, [option]: setNested(call.options[option], control.keys, typed) } }
}

export const applySettings = (call: Call, settings: readonly Setting[]): Call => settings.reduce(applySetting, call)

const getNested = (root: unknown, keys: readonly string[]): unknown =>
  keys.reduce((value, key) => asRecord(value)[key], root)

function findValue(request: OpenApiRequest, { name, in: place, keys, segment = -1 }: Control): unknown {
  if (place === 'header') return request.headers[name.toLowerCase()]
  if (place === 'path') return request.path.replace(/\/$/, '').split('/').at(segment)
  const query = Object.fromEntries(new URL(request.url).searchParams)
  return query[name] ?? getNested(query, keys) ?? getNested(request.shownBody, keys)
}

/** Returns the value that a request sends for a control, as text. */
export function readControl(request: OpenApiRequest, control: Control | undefined): string | undefined {
  const value = control && findValue(request, control)
  if (value === undefined || value === null || value === '') return undefined
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

export function readNumber(request: OpenApiRequest, control: Control | undefined): number | undefined {
  const text = readControl(request, control)
  return text !== undefined && /^\d{1,15}$/.test(text) ? Number(text) : undefined
}
