import { normalizeName } from '../../../catalog/envelope.ts'
import { KeyholeError } from '../../../common/errors.ts'
import { isRecord } from '../../../common/values.ts'
import { splitPath } from '../../../config/pattern.ts'
import type { Call } from '../../types.ts'
import { type Api, invalid } from '../request/api.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { toReadable } from '../request/files.ts'
import { prepare } from '../request/prepare.ts'
import { isAbsent } from '../request/styles.ts'
import { findTarget } from '../request/target.ts'
import { PARAMETER } from './names.ts'
import { type Control, leadMissingFrom, type Override, overrideFor, type Scheme, schemeOf } from './scheme.ts'
import type { Walk } from './walk.ts'

/** A mask that leaves out the cursor would make the first page look like the last. */
const FIELD_MASK: Control = { name: 'fields', in: 'query', numeric: false }

const recordOr = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {})

/** `call` with one value set, wherever the operation takes it. */
export function withValue(call: Call, control: Control, value: string | number): Call {
  const { name, within, numeric } = control
  const option = control.in === 'header' ? 'headers' : control.in
  const before = call.options[option]
  const typed = numeric && /^\d{1,15}$/.test(String(value)) ? Number(value) : value
  if (typeof before === 'string' && option === 'query') {
    const path = `${call.path}${call.path.includes('?') ? '&' : '?'}${before.replace(/^\?/, '')}`
    return { ...call, path, options: { ...call.options, query: { [name]: typed } } }
  }
  const values = recordOr(before)
  const after = within
    ? { ...values, [within]: { ...recordOr(values[within]), [name]: typed } }
    : { ...values, [name]: typed }
  return { ...call, options: { ...call.options, [option]: after } }
}

function valueIn(request: OpenApiRequest, { name, in: place, within }: Control): string | undefined {
  const body = recordOr(request.shownBody)
  const inBody = (within ? recordOr(body[within]) : body)[name]
  const value =
    place === 'query'
      ? (new URL(request.url).searchParams.get(name) ?? inBody)
      : place === 'header'
        ? request.headers[name.toLowerCase()]
        : inBody
  return isAbsent(value) || value === '' ? undefined : String(value)
}

/** GET, unless the call has a body or the path has only POST. */
function methodFor(api: Api, { method, path, options }: Call): string {
  if (method.toUpperCase() !== 'GET') return method
  const operationFor = (own: string) => {
    try {
      return findTarget(api, own, path, () => undefined).operation
    } catch (error) {
      if (error instanceof KeyholeError) return undefined
      throw error
    }
  }
  const get = operationFor('GET')
  if (get && (isAbsent(options.body) || get.body)) return 'GET'
  const other = ['QUERY', 'POST'].find((own) => {
    const operation = operationFor(own)
    // Where the path also has a GET, its POST creates something unless it shows that it pages.
    return (
      operation &&
      (!get ||
        own === 'QUERY' ||
        Object.keys(schemeOf(api.catalog, operation).controls).some((role) => role !== 'size'))
    )
  })
  return other ?? (get || isAbsent(options.body) ? 'GET' : 'POST')
}

/** Makes the configured `param` the one way to move. Without `next`, its name tells how it counts. */
function applyOverride(scheme: Scheme, { param, next }: Override, { operation, method }: OpenApiRequest): void {
  if (param === undefined) return
  const declared = operation?.parameters.find(({ name }) => name === param)?.in
  const place = declared === 'header' ? 'header' : declared || method === 'GET' || !operation?.body ? 'query' : 'body'
  const known = Object.values(scheme.controls).find(({ name }) => name === param)
  const counted =
    PARAMETER.offset.test(normalizeName(param)) || /offset|skip/i.test(param)
      ? 'offset'
      : PARAMETER.after.test(normalizeName(param))
        ? 'after'
        : PARAMETER.token.test(normalizeName(param))
          ? 'token'
          : 'page'
  const role = next === undefined ? counted : 'token'
  scheme.controls = {
    size: scheme.controls.size,
    [role]: known ?? { name: param, in: place, numeric: role === 'page' || role === 'offset' },
  }
}

export function startWalk(api: Api, given: Call): Walk {
  const { max, items, ...options } = given.options
  if (!isAbsent(max) && !(typeof max === 'number' && max >= 0))
    throw invalid('The option "max" must be a number of items.')
  if (!isAbsent(items) && typeof items !== 'string')
    throw invalid('The option "items" must name the array, such as \'data.rows\'.')
  if (!isAbsent(options.body) && !isRecord(options.body)) throw invalid('paginate takes a body only as an object.')
  let call: Call = { method: methodFor(api, given), path: given.path, options }
  const draft = prepare(api, { ...call, options: { ...options, validate: false } })
  const scheme = schemeOf(api.catalog, draft.operation)
  const override = overrideFor(api.config, draft.method, splitPath(draft.path))
  if (override) applyOverride(scheme, override, draft)

  const start: Walk['start'] = {}
  for (const [role, control] of Object.entries(scheme.controls)) {
    if (control) start[role as keyof Walk['start']] = valueIn(draft, control)
  }
  const { size, page, offset } = scheme.controls
  // A page number that the script chose means pages of the size that it expects.
  if (size && scheme.largestSize && start.size === undefined && !(Number(start.page) > 1)) {
    const wanted = Math.max(Math.min(scheme.largestSize, Math.ceil(max ?? Infinity)), scheme.smallestSize ?? 1)
    const isListed = draft.operation?.parameters.some(
      ({ name, schema }) => name === size.name && api.catalog.resolve(schema).enum,
    )
    start.size = String(isListed ? scheme.largestSize : wanted)
    call = withValue(call, size, start.size)
  }
  for (const [role, control, first] of [
    ['page', page, scheme.firstPage ?? 1],
    ['offset', offset, scheme.firstOffset ?? 0],
  ] as const) {
    const parameter = draft.operation?.parameters.find(({ name }) => name === control?.name)
    if (!control || !parameter?.required || start[role] !== undefined) continue
    const value = api.catalog.resolve(parameter.schema).minimum ?? first
    start[role] = String(value)
    call = withValue(call, control, value)
  }
  const mask = valueIn(draft, FIELD_MASK)
  const lead = mask && draft.operation && leadMissingFrom(mask, api.catalog, draft.operation)
  if (lead) call = withValue(call, FIELD_MASK, `${lead},${mask}`)
  if (draft.operation?.body?.required && draft.method !== 'GET') call.options.body ??= {}
  // The journal keeps JSON, in which a BigInt is its digits.
  call = { ...call, options: recordOr(toReadable(call.options)) }
  const { url, path } = prepare(api, call)
  return { version: 1, call, url, path, scheme, override, start, chosen: items ?? undefined, pages: 0, count: 0 }
}
