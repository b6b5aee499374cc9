import { normalizeName } from '../../../../catalog/envelope.ts'
import { pairName, pairValue, percentDecode, splitAt, splitQuery, withPairs } from '../../../../net/url.ts'
import { pathBelow } from '../../request/links.ts'
import { splitSegments } from '../../request/templates.ts'
import type { ListCall } from '../list-call.ts'
import { PARAMETER } from '../names.ts'

const POSITIONS = [PARAMETER.page, PARAMETER.offset, PARAMETER.cursor, PARAMETER.after, PARAMETER.before]
const COUNTERS = [PARAMETER.page, PARAMETER.offset, PARAMETER.size]

/** Moves a link to the address of the first page, if its path has the operation's own path in it. */
function moveToOperation({ first }: ListCall, { pathname, search }: URL): string | undefined {
  const own = splitSegments(first.path)
  const segments = splitSegments(pathname)
  const start = segments.findLastIndex((_, from) =>
    own.every((name, at) => percentDecode(segments[from + at] ?? '') === name),
  )
  if (own.length === 0 || start < 0) return undefined
  const [address] = splitAt(first.url, '?')
  const rest = segments.slice(start + own.length)
  return (rest.length > 0 ? [address.replace(/\/$/, ''), ...rest].join('/') : address) + search
}

/** Behind a proxy, an API's links may name another server, lack a prefix, or forget that it is reached over TLS. */
function moveToOwnServer(listCall: ListCall, link: string, current: URL): string | undefined {
  const url = new URL(link, current)
  const { origin, hostname, port, protocol, pathname, search } = url
  const { base, roots } = listCall.api.servers
  const isSameHost =
    origin === current.origin || (hostname === current.hostname && protocol === 'http:' && !port && !current.port)
  if (!isSameHost) {
    const below = roots.map((root) => new URL(root).origin === origin && pathBelow(root, pathname)).find(Boolean)
    return base && below ? base + below + search : moveToOperation(listCall, url)
  }
  const unchanged = current.origin + pathname + search
  if (!base || pathname === current.pathname || pathBelow(base, pathname) !== undefined) return unchanged
  const isFromBase = listCall.api.routes.find({ method: 'GET', segments: splitSegments(pathname).map(percentDecode) })
  return moveToOperation(listCall, url) ?? (isFromBase ? base + pathname + search : unchanged)
}

/** Whether a link's query has nothing but page numbers, offsets and sizes. */
function hasOnlyCounters(query: string): boolean {
  const isCounter = (pair: string): boolean =>
    /^\d+$/.test(pairValue(pair)) && COUNTERS.some((names) => names.test(normalizeName(pairName(pair))))
  return query !== '' && splitQuery(query).every(isCounter)
}

/** Some frameworks build next links from the page number alone, and so drop the first request's filters. */
function restoreFilters(link: string, first: string): string {
  const [[address, query], [firstAddress, firstQuery]] = [splitAt(link, '?'), splitAt(first, '?')]
  if (address !== firstAddress || !hasOnlyCounters(query)) return link
  const pairs = splitQuery(query)
  const isDropped = (pair: string): boolean =>
    !pairs.some((own) => pairName(own) === pairName(pair)) &&
    !POSITIONS.some((names) => names.test(normalizeName(pairName(pair))))
  return withPairs(address, [...pairs, ...splitQuery(firstQuery).filter(isDropped)])
}

/** Returns the URL to request for a next link, or undefined if the link cannot be brought to the API's own origin. */
export function resolveLink(listCall: ListCall, link: string, currentUrl: string): string | undefined {
  const unescaped = link.replaceAll('&amp;', '&')
  const url = URL.canParse(unescaped, currentUrl)
    ? moveToOwnServer(listCall, unescaped, new URL(currentUrl))
    : undefined
  return url && restoreFilters(url, listCall.first.url)
}
