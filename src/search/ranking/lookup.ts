import type { Route } from '../../catalog/model.ts'
import { HTTP_METHODS } from '../../common/methods.ts'
import type { Place } from './candidates.ts'
import type { IndexedApi } from './lexicon.ts'
import { pathFit } from './path-fit.ts'
import { anchorOf, splitPath } from './path-shape.ts'
import { hashOfName } from './words.ts'

const MOST_SEGMENTS = 32
const MOST_NAMESAKES = 50
const METHOD = new RegExp(`(?:^|\\s|-X)(${HTTP_METHODS.join('|')})(?=\\s)`, 'i')
const ORIGIN = /^(?:https?:\/\/([^/]+)|([\w.-]+\.[a-z]{2,}(?::\d+)?)(?=\/)|\{\{\w+\}\})/i

/** Operations that a query names outright. */
export interface Lookup {
  places: Place[]
  /** The query was nothing but the name. */
  exact: boolean
}

export const routeOf = ({ api, operation }: Place): Route => api.api.catalog.routes[operation] as Route

function placesWith(apis: IndexedApi[], column: 'anchors' | 'operationIds', hashes: Iterable<number>): Place[] {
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

/** `GET /orders/{id}`, with the path as the spec has it. */
function byOp(query: string, apis: IndexedApi[]): Lookup | undefined {
  const [, method, path] = /^([a-z-]+)\s+(\/.*)$/is.exec(query) ?? []
  if (!method || !path) return undefined
  const anchor = anchorOf(splitPath(path).findLast((segment) => !segment.includes('{')) ?? '')
  // A segment such as `:id` may be a placeholder too.
  const withoutColons = anchorOf(splitPath(path).findLast((segment) => !/\{|^:/.test(segment)) ?? '')
  const places = placesWith(apis, 'anchors', new Set([anchor, withoutColons])).filter((place) => {
    const route = routeOf(place)
    return route.path === path && route.method === method.toUpperCase()
  })
  return places.length > 0 ? { places, exact: true } : undefined
}

/** Letter case matters only where the id could be plain words or a type's name. Among several APIs, plain words are searched for instead. */
function byOperationId(query: string, apis: IndexedApi[]): Lookup | undefined {
  const isPlain = /^[A-Z]?[a-z]+$|\s/.test(query)
  if (query === '' || (isPlain && apis.length > 1 && !query.includes(' '))) return undefined
  const wanted = query.toLowerCase()
  const idOf = ({ api, operation }: Place): string | undefined => api.api.catalog.operation(operation).operationId
  const found = placesWith(apis, 'operationIds', [hashOfName(query)]).slice(0, MOST_NAMESAKES)
  const places = [
    ...found.filter((place) => idOf(place) === query),
    ...found.filter(
      (place) =>
        !isPlain &&
        idOf(place) !== query &&
        idOf(place)?.toLowerCase() === wanted &&
        !place.api.api.catalog.schema(query),
    ),
  ]
  return places.length > 0 ? { places, exact: true } : undefined
}

/** A filled-in path or a URL, alone or in a sentence or a curl command. */
function byPastedPath(query: string, apis: IndexedApi[]): Lookup | undefined {
  const words = query.split(/\s+/).map((word) => word.replace(/^["'`(<]+|["'`,.;]{1,3}$/g, ''))
  const [stated] = METHOD.exec(query)?.slice(1) ?? []
  const isAlone = words.length <= (stated ? 2 : 1)
  const pasted = words.find((word) => word.startsWith('/') || ORIGIN.test(word) || (isAlone && word.includes('/')))
  if (pasted === undefined) return undefined
  const isCurl = words[0] === 'curl'
  const method =
    stated?.toUpperCase() ??
    (isCurl && /\s(?:-d|-F|--data|--json|--form)/.test(query) && !/\s(?:-G|--get)\b/.test(query) ? 'POST' : undefined)
  const [origin = '', urlHost, bareHost] = ORIGIN.exec(pasted) ?? []
  const host = urlHost ?? bareHost
  const path = pasted.slice(origin.length)
  const given = splitPath(path.toLowerCase())
  if (given.length > MOST_SEGMENTS) return undefined

  const fits = placesWith(apis, 'anchors', new Set(['', ...given].map(anchorOf))).flatMap((place) => {
    const route = routeOf(place)
    const fit = pathFit(place, route.template ?? route.path, given)
    const isHost = host !== undefined && place.api.api.catalog.info.servers.some((server) => server.includes(host))
    // A template of placeholders alone fits any path of its length, and a URL in a sentence is mostly a value.
    const counts = fit >= 0 && (fit > 0 || isHost || route.path === path) && (isAlone || isCurl || isHost || !host)
    return counts
      ? [{ place, fit: fit + (isHost ? MOST_SEGMENTS : 0), isMethod: route.method === (method ?? 'GET') }]
      : []
  })
  const best = fits.reduce((most, { fit }) => Math.max(most, fit), 0)
  const bestFits = fits.filter(({ fit }) => fit === best).sort((a, b) => Number(b.isMethod) - Number(a.isMethod))
  const [first] = bestFits
  return (
    first && { places: bestFits.map(({ place }) => place), exact: (isAlone || isCurl) && (!method || first.isMethod) }
  )
}

export const lookUp = (query: string, apis: IndexedApi[]): Lookup | undefined =>
  byOp(query, apis) ?? byOperationId(query, apis) ?? byPastedPath(query, apis)
