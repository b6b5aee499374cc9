import { percentDecode, splitQuery, tidyPath, withoutParameter, withPairs } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import type { Api } from './api.ts'
import { type OpenApiRequest, toPreparedRequest } from './describe.ts'
import { findLinkOverride } from './method-override.ts'
import { decodeSegments } from './templates.ts'

export const MAX_SEGMENTS = 100

/** Removes the path of `base` from the start of `path`, ignoring encoding and case. Undefined if it is not there. */
export function pathBelow(base: string, path: string): string | undefined {
  const prefix = base.split('/').slice(3)
  const segments = path.split('/').slice(1)
  const normalize = (segment = ''): string => percentDecode(segment).split(';')[0]?.toLowerCase() ?? ''
  if (prefix.some((segment, at) => normalize(segment) !== normalize(segments[at]))) return undefined
  return `/${segments.slice(prefix.length).join('/')}`
}

/** Returns the part of a URL's path that is below the API's base URL, or below an operation's own server. */
export function toApiPath(api: Api, method: string, origin: string, path: string): string | undefined {
  const { base, baseFor } = api.servers
  const below = base && origin === api.servers.origin ? pathBelow(base, path) : undefined
  const findOperation = (rest: string) => api.routes.find({ method, segments: decodeSegments(rest) })?.operation
  if (below && findOperation(below)) return below
  const segments = path.split('/')
  for (let depth = 1; depth < Math.min(segments.length, 8); depth++) {
    const rest = `/${segments.slice(depth).join('/')}`
    const operation = findOperation(rest)
    if (operation && baseFor(operation) === origin + segments.slice(0, depth).join('/')) return rest
  }
  return below
}

/** Prepares a request for a URL that the API itself returned on its own origin: a next link or a redirect. */
export function prepareLink(
  api: Api,
  link: URL,
  request: Pick<OpenApiRequest, 'method' | 'headers' | 'body' | 'shownBody' | 'seconds'>,
): OpenApiRequest {
  const { method } = request
  const sent = tidyPath(link.pathname)
  const collapsed = sent.replace(/\/{2,}/g, '/')
  if (collapsed.split('/').length > MAX_SEGMENTS)
    throw invalid(`The API gave a link with more than ${MAX_SEGMENTS} segments.`)
  const segments = decodeSegments(toApiPath(api, method, link.origin, collapsed) ?? collapsed)
  const pairs = splitQuery(link.search.slice(1))
  const operation = api.routes.find({ method, segments, hasPair: (pair) => pairs.includes(pair) })?.operation
  const url = withPairs(link.origin + sent, pairs)
  const { slot } = api.presets
  const withoutKey = slot?.in === 'query' ? withoutParameter(url, slot.name) : url
  const overrideMethod = findLinkOverride(link.search.slice(1), request.shownBody)
  return toPreparedRequest(api, { ...request, operation, overrideMethod, linked: true, url: withoutKey }, segments)
}
