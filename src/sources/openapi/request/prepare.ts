import type { Operation } from '../../../catalog/model.ts'
import { isFormType, isJsonType } from '../../../common/media-types.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { MASKED } from '../../../net/auth/masking.ts'
import { pairName, splitQuery, withPairs } from '../../../net/url.ts'
import type { Call } from '../../types.ts'
import { type Api, invalid } from './api.ts'
import { chooseType, isRawJson, writeBody } from './body.ts'
import { checkBody, refuseStringBody } from './body-checks.ts'
import { formatRoute, IF_SPEC_IS_WRONG } from './checks.ts'
import { type OpenApiRequest, toPreparedRequest } from './describe.ts'
import { toReadable } from './files.ts'
import { fillPath } from './fill-path.ts'
import { MAX_SEGMENTS } from './links.ts'
import { isMediaType, MAX_URL_LENGTH, type Options, readOptions } from './options.ts'
import { writeParameters } from './parameters.ts'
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

function addBody(api: Api, request: OpenApiRequest, operation: Operation | undefined, options: Options): void {
  const { body, validate } = options
  const { method, headers } = request
  if (body === undefined || (body === null && !operation?.body)) {
    if (operation && validate) checkAbsentBody(api, operation)
    return
  }
  if (validate && (method === 'GET' || method === 'HEAD') && !operation?.body) {
    throw invalid(`A ${method} request takes no body.`, `Put the values in \`query\`. ${IF_SPEC_IS_WRONG}`)
  }
  const format = chooseType(api.catalog, operation, body, options.contentType ?? headers['content-type'])
  const value: unknown = isRawJson(api.catalog, body, format) ? JSON.parse(body) : body
  const isRawForm = typeof value === 'string' && isFormType(format.type)
  const fields = isRawForm ? splitQuery(value).map(pairName) : isRecord(value) ? Object.keys(value) : []
  const override = fields.find((name) => api.presets.isReserved('body', name))
  if (override)
    throw invalid(
      `A script cannot set the field "${override}", which overrides the method.`,
      'Call the method that you mean.',
    )
  if (operation && validate) checkBody(api, operation, value, format.media?.schema)
  if (operation && validate && isJsonType(format.type)) refuseStringBody(api, operation, value, format.media?.schema)
  const written = writeBody(api.catalog, body, format)
  if (validate && /^(PUT|PATCH)$/.test(method) && typeof written.body === 'string' && written.body.includes(MASKED))
    throw invalid(
      `The body holds "${MASKED}", which stands for a hidden credential and would overwrite the real value.`,
      'Leave that field out. To send this very text, pass validate: false.',
    )
  headers['content-type'] = written.type
  request.body = written.body
  request.shownBody = toReadable(body)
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
  const request = toPreparedRequest(api, { operation, method, url, headers, seconds: options.seconds }, segments)
  addBody(api, request, target.operation, options)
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
