import { normalizeName } from '../../../catalog/envelope.ts'
import { pairName, pairValue, percentDecode, splitAt, splitQuery, withPairs } from '../../../net/url.ts'
import type { Api } from '../request/api.ts'
import { pathBelow } from '../request/links.ts'
import { splitSegments } from '../request/templates.ts'
import { PARAMETER } from './names.ts'
import type { Walk } from './walk.ts'

function onOwnOrigin(api: Api, walk: Walk, link: string): string | undefined {
  const current = new URL(walk.step?.mode === 'link' ? walk.step.url : walk.url)
  if (!URL.canParse(link, current.href)) return undefined
  const { origin, hostname, port, protocol, pathname, search } = new URL(link, current)
  const { base, roots } = api.servers
  if (origin === current.origin) {
    // A path from the root may mean the root of the API, which the spec can confirm.
    const isFromBase = base && link.startsWith('/') && pathBelow(base, pathname) === undefined
    const segments = splitSegments(pathname).map(percentDecode)
    return (isFromBase && api.routes.find({ method: 'GET', segments }) ? base : origin) + pathname + search
  }
  // Behind a proxy, an API names its public server, or forgets that it is reached over TLS.
  if (hostname === current.hostname && protocol === 'http:' && !port && !current.port)
    return current.origin + pathname + search
  const below = roots.map((root) => new URL(root).origin === origin && pathBelow(root, pathname)).find(Boolean)
  return base && below ? base + below + search : undefined
}

const POSITIONS = [PARAMETER.page, PARAMETER.offset, PARAMETER.token, PARAMETER.after, PARAMETER.before]

const isCounter = (pair: string): boolean =>
  /^\d+$/.test(pairValue(pair)) &&
  [PARAMETER.page, PARAMETER.offset, PARAMETER.size].some((names) => names.test(normalizeName(pairName(pair))))

/** A link of nothing but numbers cannot carry the first request's filters, and some frameworks do forget them. */
function withFilters(link: string, first: string): string {
  const [[address, query], [firstAddress, firstQuery]] = [splitAt(link, '?'), splitAt(first, '?')]
  const pairs = splitQuery(query)
  if (address !== firstAddress || pairs.length === 0 || !pairs.every(isCounter)) return link
  const isForgotten = (pair: string): boolean =>
    !pairs.some((own) => pairName(own) === pairName(pair)) &&
    !POSITIONS.some((names) => names.test(normalizeName(pairName(pair))))
  return withPairs(address, [...pairs, ...splitQuery(firstQuery).filter(isForgotten)])
}

/** The URL to ask for a next link, or nothing where it leads to another origin than the API's. */
export function resolveLink(api: Api, walk: Walk, link: string): string | undefined {
  const url = onOwnOrigin(api, walk, link)
  return url && withFilters(url, walk.url)
}
