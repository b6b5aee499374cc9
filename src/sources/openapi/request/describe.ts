import type { Operation } from '../../../catalog/model.ts'
import { extend } from '../../../common/extend.ts'
import { identifyPart } from '../../../common/file-handle.ts'
import { isReadMethod } from '../../../common/methods.ts'
import { splitTemplate } from '../../../config/pattern.ts'
import type { HttpRequest } from '../../../net/types.ts'
import type { PreparedRequest } from '../../types.ts'
import type { Api } from './api.ts'
import { formatRoute } from './checks.ts'
import { findPathVariants } from './path-variants.ts'

export interface OpenApiRequest extends PreparedRequest, HttpRequest {
  /** Absent for a path that the spec lacks. */
  operation?: Operation
}

/** Joins the segments that one multi-segment value fills, so that the path has as many segments as its template. */
function groupByTemplate(segments: string[], operation: Operation): string[] | undefined {
  const spanning = operation.parameters.findLast(({ multiSegment }) => multiSegment)
  if (!spanning) return undefined
  const template = splitTemplate(operation.template ?? operation.path)
  const at = template.findIndex((part) => part.includes('{') && part.includes(spanning.name))
  const length = segments.length - template.length + 1
  return at < 0 || length < 2 ? undefined : segments.toSpliced(at, length, segments.slice(at, at + length).join('/'))
}

/** Puts back the placeholders that the spec writes as `:id`, for the rules that spell them so. */
function restoreColons(segments: string[], operation: Operation): string[] | undefined {
  if (!operation.template) return undefined
  const [written, template] = [splitTemplate(operation.path), splitTemplate(operation.template)]
  const grouped = groupByTemplate(segments, operation) ?? segments
  return grouped.map((segment, at) => (written[at] === template[at] ? segment : (written[at] ?? segment)))
}

/** Adds what policy and runs need to know about a request. `segments` is its decoded path below the base URL. */
export function toPreparedRequest(
  api: Api,
  request: HttpRequest & Pick<OpenApiRequest, 'operation' | 'linked' | 'shownBody' | 'overrideMethod'>,
  segments: readonly string[],
): OpenApiRequest {
  const { method, operation } = request
  const escaped = segments.map((segment) => segment.replaceAll('/', '%2F'))
  const overrideMethod = request.overrideMethod === method ? undefined : request.overrideMethod
  const op = operation && formatRoute(operation)
  const pathVariants = findPathVariants(api, method, segments, operation)
  if (overrideMethod) {
    const reached = api.routes.find({ method: overrideMethod, segments })?.operation
    if (reached) pathVariants.push(...findPathVariants(api, overrideMethod, segments, reached))
  }
  return extend(request, {
    overrideMethod,
    api: api.name,
    path: `/${escaped.join('/')}`,
    op,
    // Whoever approves reads the summary first, and could miss a `_method` in a long body.
    summary: overrideMethod
      ? `Acts as ${overrideMethod}, by _method: ${operation?.summary ?? op ?? method}`
      : operation?.summary,
    write: overrideMethod !== undefined || (operation?.write ?? !isReadMethod(method)),
    templateSegments: operation && groupByTemplate(escaped.filter(Boolean), operation),
    pathVariants,
    colonSegments: operation && restoreColons(escaped.filter(Boolean), operation),
    contentToApprove(this: OpenApiRequest) {
      const { api, method, url, headers, body = '' } = this
      // The number of parts keeps a streamed body apart from text that merely spells its files' hashes.
      if (Array.isArray(body))
        return [JSON.stringify([api, method, url, headers, body.length]), ...body.map(identifyPart)]
      return [JSON.stringify([api, method, url, headers]), body]
    },
  })
}
