import type { Route } from '../../catalog/model.ts'
import type { Place } from './candidates.ts'
import type { OpenApi } from './lexicon.ts'
import { anchorOf, splitPath, withoutQuery } from './path-shape.ts'
import { hashOf } from './words.ts'

const PASTED_PATH =
  /(?:^|[\s"'`=])(?:(?:https?:\/\/[^\s/]+|[\w.-]+\.[a-z]{2,}|\{\{\w+\}\})(\/[^\s"'`]*)|(\/[^\s"'`]*))/i
const METHOD = /(?:^|\s|-X)(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|QUERY|TRACE)\s+["'`]?(?:\S*\/)/i
const BARE_PATH = /^(?:[a-z]+\s+)?([^\s/]+\/\S*)$/i
/** `{id}`, `:id`, `<id>` and `${id}` */
const BLANK = /^(?:\$?\{.*\}|:\w+|<.*>)$/

/** Operations that a query names outright. */
export interface Lookup {
  places: Place[]
  /** The query was nothing but the name. */
  exact: boolean
}

export const routeOf = ({ api, operation }: Place): Route => api.api.catalog.routes[operation] as Route

function placesWith(apis: OpenApi[], column: 'anchors' | 'operationIds', hashes: Iterable<number>): Place[] {
  const places: Place[] = []
  for (const hash of hashes) {
    for (const api of apis) {
      const values = api.index[column]
      for (let at = values.indexOf(hash); at >= 0; at = values.indexOf(hash, at + 1))
        places.push({ api, operation: at })
    }
  }
  return places
}

/** `pattern` with anything in place of its placeholders. Each fixed piece is sought once, so it is never slow. */
function fitsPattern(pattern: string, text: string): boolean {
  const [first = '', ...pieces] = pattern.split(/\{[^{}]*\}/)
  const last = pieces.pop() ?? ''
  let at = text.startsWith(first) ? first.length : -1
  for (const piece of pieces) at = at < 0 || !text.includes(piece, at) ? -1 : text.indexOf(piece, at) + piece.length
  return at >= 0 && text.endsWith(last) && text.length - last.length > at
}

/** How literally `template` fits `given` from `offset` on, or -1. */
function fitAt(template: string[], given: string[], offset: number): number {
  let literal = 0
  for (const [i, segment] of template.entries()) {
    const text = given[offset + i] ?? ''
    if (segment === text) literal += segment.includes('{') ? 0.1 : 1
    else if (!segment.includes('{') || !fitsPattern(segment, text)) return -1
    else if (!/^\{[^{}]*\}$/.test(segment)) literal += 0.5
    else if (BLANK.test(text)) literal += 0.05
  }
  return literal
}

/** What comes before the template must be the server's own path or, failing that, look like a version. */
function fitOf(place: Place, given: string[]): number {
  const template = splitPath(routeOf(place).path.toLowerCase())
  const offset = given.length - template.length
  if (offset < 0) return -1
  const base = given.slice(0, offset)
  const isServerPath = (): boolean =>
    place.api.api.catalog.info.servers.some(
      (server) => splitPath(server.toLowerCase()).slice(-offset).join() === base.join(),
    )
  if (offset === 0) return fitAt(template, given, 0)
  if (!isServerPath() && !base.every((segment) => /^(?:api|rest|beta|v?\d[\w.]*)$/.test(segment))) return -1
  const fit = fitAt(template, given, offset)
  return fit < 0 ? fit : fit + offset / 2
}

function byPath(query: string, apis: OpenApi[]): Lookup | undefined {
  const pasted = PASTED_PATH.exec(query)
  const path = pasted?.[1] ?? pasted?.[2] ?? BARE_PATH.exec(query)?.[1]
  if (path === undefined) return undefined
  const method = METHOD.exec(query)?.[1]?.toUpperCase()
  const given = splitPath(path.toLowerCase())
  const host = /\/\/([^\s/]+)/.exec(query)?.[1]
  const fits = placesWith(apis, 'anchors', new Set(['', ...given].map(anchorOf)))
    .map((place) => ({ place, fit: fitOf(place, given) }))
    // A template of placeholders alone fits any path of its length.
    .filter(
      ({ place, fit }) =>
        fit >= 0.5 || routeOf(place).path === withoutQuery(path) || (fit >= 0 && apis.length === 1 && method),
    )
    .map(({ place, fit }) => {
      const route = routeOf(place)
      const isHost = host !== undefined && place.api.api.catalog.info.servers.some((server) => server.includes(host))
      const order = [route.method === (method ?? 'GET'), route.path === path, isHost]
      return { place, fit, order: order.reduce((sum, holds) => 2 * sum + Number(holds), 0) }
    })
  const best = fits.reduce((most, { fit }) => Math.max(most, fit), 0)
  const places = fits
    .filter(({ fit, place }) => fit > best - 0.5 || routeOf(place).path === path)
    .sort((a, b) => b.order - a.order || b.fit - a.fit)
    .map(({ place }) => place)
  const isAllOfIt = /^curl\s/.test(query) || query.split(/\s+/).length <= (method ? 2 : 1)
  const [first] = places
  return first && { places, exact: isAllOfIt && (!method || routeOf(first).method === method) }
}

/** An operationId that is a plain word or two is searched for like any other words. */
function byOperationId(query: string, apis: OpenApi[]): Lookup | undefined {
  const wanted = query.toLowerCase()
  const idOf = ({ api, operation }: Place): string | undefined => api.api.catalog.operation(operation).operationId
  const found = placesWith(apis, 'operationIds', [hashOf(wanted)]).slice(0, 50)
  const isIdentifier = !/^[a-z]+$|\s/i.test(query) || /[a-z][A-Z]/.test(query)
  const places = [
    ...found.filter((place) => idOf(place) === query),
    ...found.filter((place) => isIdentifier && idOf(place) !== query && idOf(place)?.toLowerCase() === wanted),
  ]
  return places.length > 0 ? { places, exact: true } : undefined
}

/** By `op`, operationId, or a pasted path, URL or curl command. */
export const lookUp = (query: string, apis: OpenApi[]): Lookup | undefined =>
  byOperationId(query, apis) ?? byPath(query, apis)
