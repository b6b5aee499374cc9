import { percentDecode, splitQuery, tidyPath, withoutParameter, withPairs } from '../../../net/url.ts'
import { type Api, invalid } from './api.ts'
import { describeRequest, type OpenApiRequest } from './describe.ts'
import { segmentsIn } from './templates.ts'

export const MOST_SEGMENTS = 100

/** What is left of `path` below the path of `base`, if it is below. Encoding and letter case make no difference. */
export function pathBelow(base: string, path: string): string | undefined {
  const prefix = base.split('/').slice(3)
  const segments = path.split('/').slice(1)
  const plain = (segment = ''): string => percentDecode(segment).split(';')[0]?.toLowerCase() ?? ''
  if (prefix.some((segment, at) => plain(segment) !== plain(segments[at]))) return undefined
  return `/${segments.slice(prefix.length).join('/')}`
}

/** The part of an absolute URL's path that lies below a server of this API: the base, or an operation's own. */
export function pathOnApi(api: Api, method: string, origin: string, path: string): string | undefined {
  const { base, baseFor } = api.servers
  const below = base && origin === api.servers.origin ? pathBelow(base, path) : undefined
  const operationAt = (rest: string) =>
    api.routes.find({ method, segments: segmentsIn(rest).map(percentDecode) })?.operation
  if (below && operationAt(below)) return below
  const segments = path.split('/')
  for (let depth = 1; depth < Math.min(segments.length, 8); depth++) {
    const rest = `/${segments.slice(depth).join('/')}`
    const operation = operationAt(rest)
    if (operation && baseFor(operation) === origin + segments.slice(0, depth).join('/')) return rest
  }
  return below
}

/** A request for an address that the API itself gave, on its own origin: a next link or a redirect. */
export function prepareLink(
  api: Api,
  link: URL,
  request: Pick<OpenApiRequest, 'method' | 'headers' | 'body' | 'shownBody' | 'seconds'>,
): OpenApiRequest {
  const { method } = request
  const sent = tidyPath(link.pathname)
  const whole = sent.replace(/\/{2,}/g, '/')
  if (whole.split('/').length > MOST_SEGMENTS)
    throw invalid(`The API gave a link with more than ${MOST_SEGMENTS} segments.`)
  const segments = segmentsIn(pathOnApi(api, method, link.origin, whole) ?? whole).map(percentDecode)
  const pairs = splitQuery(link.search.slice(1))
  const operation = api.routes.find({ method, segments, holds: (pair) => pairs.includes(pair) })?.operation
  const url = withPairs(link.origin + sent, pairs)
  const { slot } = api.supplied
  const withoutKey = slot?.in === 'query' ? withoutParameter(url, slot.name) : url
  return describeRequest(api, { ...request, operation, linked: true, url: withoutKey }, segments)
}
