import { HTTP_METHODS } from '../../../common/methods.ts'
import type { IndexedApi } from '../indexing/vocabulary.ts'
import { getRoute, type OperationRef } from '../operation-ref.ts'
import { hashSegment, splitPath } from '../text/paths.ts'
import { hashName } from '../text/words.ts'
import { scorePathMatch } from './match-path.ts'

const MAX_SEGMENTS = 32
const MAX_SAME_NAME = 50
const METHOD = new RegExp(`(?:^|\\s|-X)(${HTTP_METHODS.join('|')})(?=\\s|$)`, 'i')
const ORIGIN = /^(?:https?:\/\/([^/]+)|([\w.-]+\.[a-z]{2,}(?::\d+)?)(?=\/)|\{\{\w+\}\})/i

/** Operations that a query names outright. */
interface Lookup {
  refs: OperationRef[]
  /** The query was nothing but the name. */
  isExact: boolean
}

function findByHash(apis: IndexedApi[], column: 'lastLiterals' | 'operationIds', hashes: number[]): OperationRef[] {
  const refs: OperationRef[] = []
  for (const hash of new Set(hashes)) {
    for (const api of apis) {
      const values = api.index[column]
      for (let at = values.indexOf(hash); at >= 0; at = values.indexOf(hash, at + 1)) refs.push({ api, operation: at })
    }
  }
  return refs
}

/** Finds an op such as `GET /orders/{id}`, with the path as the spec has it. */
function findByOp(query: string, apis: IndexedApi[]): Lookup | undefined {
  const [, method, path] = /^([a-z-]+)\s+(\/.*)$/is.exec(query) ?? []
  if (!method || !path) return undefined
  const literalHash = hashSegment(splitPath(path).findLast((segment) => !segment.includes('{')) ?? '')
  // A segment such as `:id` may be a placeholder too.
  const withoutColons = hashSegment(splitPath(path).findLast((segment) => !/\{|^:/.test(segment)) ?? '')
  const refs = findByHash(apis, 'lastLiterals', [literalHash, withoutColons]).filter((ref) => {
    const route = getRoute(ref)
    return route.path === path && route.method === method.toUpperCase()
  })
  return refs.length > 0 ? { refs, isExact: true } : undefined
}

/** Letter case is ignored, unless the query could be plain words or a type's name. */
function findByOperationId(query: string, apis: IndexedApi[]): Lookup | undefined {
  const mayBeWords = /^[A-Z]?[a-z]+$|\s/.test(query)
  // Among several APIs, a single plain word is more likely meant as a search.
  if (query === '' || (mayBeWords && apis.length > 1 && !query.includes(' '))) return undefined
  const found = findByHash(apis, 'operationIds', [hashName(query)]).slice(0, MAX_SAME_NAME)
  const getId = ({ api, operation }: OperationRef): string => api.source.catalog.operation(operation).operationId ?? ''
  const differsInCase = (ref: OperationRef): boolean =>
    getId(ref) !== query && getId(ref).toLowerCase() === query.toLowerCase() && !ref.api.source.catalog.schema(query)
  const refs = [...found.filter((ref) => getId(ref) === query), ...(mayBeWords ? [] : found.filter(differsInCase))]
  return refs.length > 0 ? { refs, isExact: true } : undefined
}

/** Finds a filled-in path or a URL, alone or in a sentence or a curl command. */
function findByPastedPath(query: string, apis: IndexedApi[]): Lookup | undefined {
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
  if (given.length > MAX_SEGMENTS) return undefined

  const fits = findByHash(apis, 'lastLiterals', ['', ...given].map(hashSegment)).flatMap((ref) => {
    const route = getRoute(ref)
    const fit = scorePathMatch(ref, route.template ?? route.path, given)
    const isHost = host !== undefined && ref.api.source.catalog.info.servers.some((server) => server.includes(host))
    // A path must match by more than its placeholders. A URL of another host inside a sentence is just a value.
    const counts = fit >= 0 && (fit > 0 || isHost || route.path === path) && (isAlone || isCurl || isHost || !host)
    return counts ? [{ ref, fit: fit + (isHost ? MAX_SEGMENTS : 0), isMethod: route.method === (method ?? 'GET') }] : []
  })
  const best = fits.reduce((most, { fit }) => Math.max(most, fit), 0)
  const bestFits = fits.filter(({ fit }) => fit === best).sort((a, b) => Number(b.isMethod) - Number(a.isMethod))
  const [first] = bestFits
  return first && { refs: bestFits.map(({ ref }) => ref), isExact: (isAlone || isCurl) && (!method || first.isMethod) }
}

export const lookUp = (query: string, apis: IndexedApi[]): Lookup | undefined =>
  findByOp(query, apis) ?? findByOperationId(query, apis) ?? findByPastedPath(query, apis)
