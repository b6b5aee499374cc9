import type { Operation } from '../../../catalog/model.ts'
import { MASKED } from '../../../common/masked.ts'
import { isFormType, isJsonType } from '../../../common/media-types.ts'
import { clip } from '../../../common/values.ts'
import { splitQuery, withPairs } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import { toReadable } from '../../arguments/files.ts'
import { refuseLostDigits } from '../../arguments/lost-digits.ts'
import type { Call } from '../../types.ts'
import type { Api } from './api.ts'
import { chooseType, isRawJson, writeBody } from './body.ts'
import { checkBody, refuseStringBody } from './body-checks.ts'
import { applyCharset } from './charset.ts'
import { formatRoute, IF_SPEC_IS_WRONG } from './checks.ts'
import { type OpenApiRequest, toPreparedRequest } from './describe.ts'
import { refuseEmptied } from './emptied.ts'
import { fillPath } from './fill-path.ts'
import { MAX_SEGMENTS } from './links.ts'
import { addFixedMethod, findOverride, parsePairs, readRawFields } from './method-override.ts'
import { isMediaType, MAX_URL_LENGTH, type Options, readOptions } from './options.ts'
import { writeParameters } from './parameters.ts'
import type { Pair } from './styles.ts'
import { findTarget, type Target } from './target.ts'
import { decodeSegments, PLACEHOLDER, parsePathKey, splitSegments } from './templates.ts'

export function chooseAccept(operation: Operation | undefined): string {
  const types = operation?.response?.content.map(({ type }) => type).filter(isMediaType) ?? []
  if (types.includes('application/json')) return 'application/json'
  const json = types.find((type) => isJsonType(type) && !type.includes('*'))
  return json ?? (types.join(', ') || 'application/json, */*;q=0.8')
}

function checkAbsentBody(api: Api, operation: Operation): void {
  const media = operation.body?.content[0]
  if (!operation.body?.required || operation.method === 'GET' || operation.method === 'HEAD') return
  checkBody(api, operation, {}, media?.schema)
  // An empty form is the same as none.
  if (!media || isFormType(media.type)) return
  throw invalid(`${formatRoute(operation)} needs a body.`, `Pass { body: … }. ${IF_SPEC_IS_WRONG}`)
}

/** Checks and encodes the body. `fields` are its top-level fields, as a server will read them. */
function prepareBody(
  api: Api,
  { method, headers }: Pick<OpenApiRequest, 'method' | 'headers'>,
  operation: Operation | undefined,
  options: Options,
): { type: string; body: OpenApiRequest['body']; shownBody: unknown; fields: Pair[] } | undefined {
  const { catalog } = api
  const { validate } = options
  const format = chooseType(catalog, operation, options.body, options.contentType ?? headers['content-type'])
  const schema = format.media?.schema
  const body = format.file ? options.body : addFixedMethod(catalog, options.body, format.media)
  if (body === undefined || (body === null && !operation?.body)) {
    if (operation && validate) checkAbsentBody(api, operation)
    return undefined
  }
  if (validate && (method === 'GET' || method === 'HEAD') && !operation?.body) {
    throw invalid(`A ${method} request takes no body.`, `Put the values in \`query\`. ${IF_SPEC_IS_WRONG}`)
  }
  const value: unknown = isRawJson(catalog, body, format) ? JSON.parse(body) : body
  if (validate) {
    refuseEmptied('body', body, 0)
    refuseLostDigits(catalog, { label: 'body', name: '', value: body, schema })
  }
  if (operation && validate) checkBody(api, operation, value, schema)
  if (operation && validate && isJsonType(format.type)) refuseStringBody(api, operation, value, schema)
  const written = writeBody(catalog, body, format)
  const fields = written.fields ?? readRawFields(written.type, written.body)
  const sent =
    typeof written.body === 'string' ? applyCharset(written.type, written.body, !written.fields) : written.body
  return { type: written.type, body: sent, fields, shownBody: toReadable(body) }
}

function refuseMasked({ method, overrideMethod = method, body }: OpenApiRequest, fields: Pair[]): void {
  if (!/^(PUT|PATCH)$/.test(overrideMethod)) return
  const texts = [body, ...fields.map(([, value]) => value)]
  if (!texts.some((text) => typeof text === 'string' && text.includes(MASKED))) return
  throw invalid(
    `The body holds "${MASKED}", which stands for a hidden credential and would overwrite the real value.`,
    'Leave that field out. To send this very text, pass validate: false.',
  )
}

/** Filling a template may produce the path of another operation: a deeper one, or a GET that changes state. */
function findActualOperation(api: Api, method: string, target: Target, segments: string[]): Operation | undefined {
  const named = target.operation
  const isDeeper = segments.length > splitSegments(target.path).length
  if (named && !isDeeper && (named.write || method !== 'GET')) return named
  const reached = api.routes.find({ method, segments })?.operation
  if (!reached || !named) return reached ?? named
  const toPattern = ({ path }: Operation): string => parsePathKey(path).path.replace(PLACEHOLDER, '{}')
  const prefersReached = reached.write === named.write ? isDeeper : reached.write
  return prefersReached && toPattern(reached) !== toPattern(named) ? reached : named
}

function build(api: Api, call: Call): OpenApiRequest {
  const method = call.method.toUpperCase()
  if (!/^[A-Z][A-Z_-]{0,30}$/.test(method) || /^(CONNECT|TRAC[EK])$/.test(method)) {
    throw invalid(`"${clip(call.method, 40)}" is not a method that a script can send.`)
  }
  const options = readOptions(call.options)
  const getParameter = (name: string): unknown =>
    [options.query, options.params, options.headers].find((values) => Object.hasOwn(values, name))?.[name]
  const target = findTarget(api, method, call.path, getParameter)
  const filled = fillPath(api, target, options)
  const { pairs, headers } = writeParameters(api, target.operation, options, filled)
  const base = api.servers.baseFor(target.operation)
  if (!base) {
    throw invalid(
      `${api.name} has no base URL: its spec names no absolute server.`,
      `The operator must set apis.${api.name}.baseUrl, or pass --base-url.`,
    )
  }
  const url = withPairs(base + filled.path, [...splitQuery(api.servers.query), ...pairs])
  const segments = decodeSegments(filled.path)
  if (url.length > MAX_URL_LENGTH || segments.length > MAX_SEGMENTS) {
    throw invalid(
      `A URL may have at most ${MAX_URL_LENGTH} characters and ${MAX_SEGMENTS} segments.`,
      'Split the work over several calls.',
    )
  }
  const operation = filled.used.size > 0 ? findActualOperation(api, method, target, segments) : target.operation
  headers.accept ??= chooseAccept(target.operation)
  const { type, fields = [], ...content } = prepareBody(api, { method, headers }, target.operation, options) ?? {}
  if (type) headers['content-type'] = type
  const overrideMethod = findOverride(api.catalog, operation, { query: parsePairs(pairs.join('&')), body: fields })
  const { seconds } = options
  const request = toPreparedRequest(
    api,
    { operation, method, overrideMethod, url, headers, seconds, ...content },
    segments,
  )
  if (options.validate) refuseMasked(request, fields)
  return request
}

export function prepare(api: Api, call: Call): OpenApiRequest {
  try {
    return build(api, call)
  } catch (error) {
    if (error instanceof RangeError)
      throw invalid('The options of this call are nested too deeply, too large, or hold a cycle.')
    throw error
  }
}
