import { normalizeName } from '../../../../catalog/envelope.ts'
import { pairName, percentDecode, splitAt, splitQuery, withPairs } from '../../../../net/url.ts'
import { pathBelow } from '../../request/links.ts'
import { splitSegments } from '../../request/templates.ts'
import type { ListCall } from '../list-call.ts'
import { PARAMETER, type Role } from '../names.ts'

const hasRole = (pair: string, ...roles: Role[]): boolean =>
  roles.some((role) => PARAMETER[role].test(normalizeName(pairName(pair))))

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

/** Some frameworks build next links from the position alone, and so drop the first request's filters. */
export function restoreFilters({ first }: ListCall, link: string): string {
  const [[address, query], [firstAddress, firstQuery]] = [splitAt(link, '?'), splitAt(first.url, '?')]
  const pairs = splitQuery(query)
  const hasOnlyPosition =
    pairs.length > 0 && pairs.every((pair) => hasRole(pair, 'page', 'offset', 'cursor', 'after', 'before', 'size'))
  if (address !== firstAddress || !hasOnlyPosition) return link
  // Where links go back by `max_id`, a `since_id` is a filter, and the other way round.
  const bounds = (['after', 'before'] as const).filter((role) => pairs.some((pair) => hasRole(pair, role)))
  const positions: Role[] = [
    'page',
    'offset',
    'cursor',
    ...(bounds.length > 0 ? bounds : (['after', 'before'] as const)),
  ]
  const isDropped = (pair: string): boolean =>
    !pairs.some((other) => pairName(other) === pairName(pair)) && !hasRole(pair, ...positions)
  const dropped = splitQuery(firstQuery).filter(isDropped)
  // A cursor may hold the page size, but a page number depends on it.
  const isNeeded = dropped.some((pair) => !hasRole(pair, 'size')) || !pairs.some((pair) => hasRole(pair, 'cursor'))
  return isNeeded ? withPairs(address, [...pairs, ...dropped]) : link
}

/** Returns the URL to request for a next link, or undefined if the link cannot be brought to the API's own origin. */
export function resolveLink(listCall: ListCall, link: string, currentUrl: string): string | undefined {
  const unescaped = link.replaceAll('&amp;', '&')
  return URL.canParse(unescaped, currentUrl) ? moveToOwnServer(listCall, unescaped, new URL(currentUrl)) : undefined
}
