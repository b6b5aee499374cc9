import type { Operation } from '../../../catalog/model.ts'
import { isFormType, isJsonType } from '../../../common/media-types.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { MASKED } from '../../../net/auth/masking.ts'
import { pairName, percentDecode, splitQuery, withPairs } from '../../../net/url.ts'
import type { Call } from '../../types.ts'
import { type Api, invalid } from './api.ts'
import { chooseType, isWrittenJson, writeBody } from './body.ts'
import { checkBody, checkStructured } from './body-checks.ts'
import { IF_SPEC_IS_WRONG, labelOf } from './checks.ts'
import { describeRequest, type OpenApiRequest } from './describe.ts'
import { shown } from './files.ts'
import { fillPath } from './fill-path.ts'
import { MOST_SEGMENTS } from './links.ts'
import { LONGEST_URL, type Options, readOptions } from './options.ts'
import { writeParameters } from './parameters.ts'
import { findTarget, type Target } from './target.ts'
import { PLACEHOLDER, partsOf, segmentsIn } from './templates.ts'

export function acceptFor(operation: Operation | undefined): string {
  const types =
    operation?.response?.content.map(({ type }) => type).filter((type) => /^[!-~]+\/[ -~]+$/.test(type)) ?? []
  const json = types.includes('application/json')
    ? 'application/json'
    : types.find((type) => isJsonType(type) && !type.includes('*'))
  return json ?? (types.join(', ') || 'application/json, */*;q=0.8')
}

function checkAbsentBody(api: Api, operation: Operation): void {
  const media = operation.body?.content[0]
  if (!operation.body?.required || operation.method === 'GET' || operation.method === 'HEAD') return
  checkBody(api, operation, {}, media?.schema)
  // An empty form is the same as none.
  if (!media || isFormType(media.type)) return
  throw invalid(`${labelOf(operation)} needs a body.`, `Pass { body: … }. ${IF_SPEC_IS_WRONG}`)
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
  const choice = chooseType(api.catalog, operation, body, options.contentType ?? headers['content-type'])
  const value: unknown = isWrittenJson(api.catalog, body, choice) ? JSON.parse(body) : body
  const fields = isRecord(value)
    ? Object.keys(value)
    : typeof value === 'string' && isFormType(choice.type)
      ? splitQuery(value).map(pairName)
      : []
  const override = fields.find((name) => api.supplied.reserved('body', name))
  if (override)
    throw invalid(
      `A script cannot set the field "${override}", which overrides the method.`,
      'Call the method that you mean.',
    )
  if (operation && validate) checkBody(api, operation, value, choice.media?.schema)
  if (operation && validate && isJsonType(choice.type)) checkStructured(api, operation, value, choice.media?.schema)
  const written = writeBody(api.catalog, body, choice)
  if (validate && /^(PUT|PATCH)$/.test(method) && typeof written.body === 'string' && written.body.includes(MASKED))
    throw invalid(
      `The body holds "${MASKED}", which stands for a hidden credential and would overwrite the real value.`,
      'Leave that field out. To send this very text, pass validate: false.',
    )
  headers['content-type'] = written.type
  request.body = written.body
  request.shownBody = shown(body)
}

/** A value may turn a template into another operation: one further down, or a GET that changes state. */
function operationReached(api: Api, method: string, target: Target, segments: string[]): Operation | undefined {
  const named = target.operation
  const isDeeper = segments.length > segmentsIn(target.path).length
  if (named && !isDeeper && (named.write || method !== 'GET')) return named
  const reached = api.routes.find({ method, segments })?.operation
  if (!reached || !named) return reached ?? named
  const formOf = ({ path }: Operation): string => partsOf(path).path.replace(PLACEHOLDER, '{}')
  const movesOn = reached.write === named.write ? isDeeper : reached.write
  return movesOn && formOf(reached) !== formOf(named) ? reached : named
}

function build(api: Api, call: Call): OpenApiRequest {
  const method = call.method.toUpperCase()
  if (!/^[A-Z][A-Z_-]{0,30}$/.test(method) || /^(CONNECT|TRAC[EK])$/.test(method)) {
    throw invalid(`"${clip(call.method, 40)}" is not a method that a script can send.`)
  }
  const options = readOptions(call.options)
  const given = (name: string): unknown =>
    [options.query, options.params, options.headers].find((values) => Object.hasOwn(values, name))?.[name]
  const target = findTarget(api, method, call.path, given)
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
  const segments = segmentsIn(filled.path).map(percentDecode)
  if (url.length > LONGEST_URL || segments.length > MOST_SEGMENTS) {
    throw invalid(
      `A URL may have at most ${LONGEST_URL} characters and ${MOST_SEGMENTS} segments.`,
      'Split the work over several calls.',
    )
  }
  const operation = filled.used.size > 0 ? operationReached(api, method, target, segments) : target.operation
  headers.accept ??= acceptFor(target.operation)
  const request = describeRequest(api, { operation, method, url, headers, seconds: options.seconds }, segments)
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
