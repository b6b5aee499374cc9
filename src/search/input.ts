import { KeyholeError } from '../common/errors.ts'
import { HTTP_METHODS } from '../common/methods.ts'
import { nearest } from '../common/nearest.ts'
import { clip } from '../common/values.ts'
import type { DescribedApi, SearchInput } from './types.ts'

const DETAILS = ['auto', 'brief', 'full'] as const
const DEFAULT_LIMIT = 10
const MAX_LIMIT = 50
const MAX_WITH_MORE = 30
const MAX_OTHER_WORDINGS = 4
const MAX_LISTED = 12

export interface SearchRequest {
  query: string
  also: string[]
  api: DescribedApi | undefined
  method: string | undefined
  limit: number
  /** The most operations in the answer, `more` included. It is `limit` if the caller gave one. */
  limitWithMore: number
  detail: (typeof DETAILS)[number]
}

const invalidRequest = (message: string, hint: string): KeyholeError =>
  new KeyholeError('invalid_request', message, hint)

function unknownValue(what: string, given: unknown, known: readonly string[]): KeyholeError {
  const near = nearest(String(given), known)
  const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : ''
  return invalidRequest(
    `Unknown ${what} '${clip(String(given), 80)}'. Expected one of: ${known.slice(0, MAX_LISTED).join(', ')}${more}.`,
    near ? `Did you mean '${near}'?` : `Use one of those, or leave ${what} out.`,
  )
}

export function getApi(apis: ReadonlyMap<string, DescribedApi>, name: string): DescribedApi {
  // Scripts can call a gateway's only API `api`, so agents use that name here too.
  const api = apis.get(name) ?? (name === 'api' && apis.size === 1 ? [...apis.values()][0] : undefined)
  if (!api) throw unknownValue('api', name, [...apis.keys()])
  return api
}

function parseMethod(apis: DescribedApi[], name: string): string {
  const method = String(name).trim().toUpperCase()
  const isKnown =
    HTTP_METHODS.includes(method) || apis.some((api) => api.catalog.routes.some((route) => route.method === method))
  if (!isKnown) throw unknownValue('method', name, HTTP_METHODS)
  return method
}

function parseAlso(also: unknown): string[] {
  const wordings: unknown[] = [also ?? []].flat()
  if (wordings.length <= MAX_OTHER_WORDINGS && wordings.every((wording) => typeof wording === 'string'))
    return wordings.map((wording) => wording.trim())
  const hint = "Give other words for the same task: also: ['list invoices', 'get bills']."
  throw invalidRequest(`also must be a list of at most ${MAX_OTHER_WORDINGS} strings.`, hint)
}

/** Validates the arguments, which may come from a script. An empty string counts as omitted. */
export function parseInput(apis: ReadonlyMap<string, DescribedApi>, input: SearchInput): SearchRequest {
  const query = input.query ?? ''
  const limit = input.limit ?? DEFAULT_LIMIT
  const detail = input.detail || 'auto'
  if (typeof query !== 'string')
    throw invalidRequest('query must be a string.', "Say the task in a few words: 'list open orders'.")
  if (typeof limit !== 'number' || !(limit >= 1))
    throw invalidRequest(`limit must be a number from 1 to ${MAX_LIMIT}.`, `Leave it out for ${DEFAULT_LIMIT} hits.`)
  if (!DETAILS.includes(detail)) throw unknownValue('detail', detail, DETAILS)
  const api = input.api ? getApi(apis, input.api) : undefined
  const method = input.method ? parseMethod(api ? [api] : [...apis.values()], input.method) : undefined
  const [first = '', ...also] = new Set([query.trim(), ...parseAlso(input.also)].filter(Boolean))
  const count = Math.min(Math.floor(limit), MAX_LIMIT)
  return {
    query: first,
    also,
    api,
    method,
    limit: count,
    limitWithMore: (input.limit ?? undefined) === undefined ? MAX_WITH_MORE : count,
    detail,
  }
}
