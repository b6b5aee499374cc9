import { KeyholeError } from '../common/errors.ts'
import { HTTP_METHODS } from '../common/methods.ts'
import { nearest } from '../common/nearest.ts'
import { clip } from '../common/values.ts'
import type { DescribedApi, SearchInput } from './types.ts'

const DETAILS = ['auto', 'brief', 'full'] as const
const DEFAULT_LIMIT = 10
const HIGHEST_LIMIT = 50
const MOST_NAMED = 12

export interface SearchRequest {
  query: string
  /** The one that was asked for. */
  api: DescribedApi | undefined
  method: string | undefined
  limit: number
  detail: (typeof DETAILS)[number]
}

function unknown(what: string, given: unknown, known: readonly string[]): KeyholeError {
  const near = nearest(String(given), known)
  const more = known.length > MOST_NAMED ? ` and ${known.length - MOST_NAMED} more` : ''
  return new KeyholeError(
    'invalid_request',
    `Unknown ${what} '${clip(String(given), 80)}'. Expected one of: ${known.slice(0, MOST_NAMED).join(', ')}${more}.`,
    near ? `Did you mean '${near}'?` : `Use one of those, or leave ${what} out.`,
  )
}

export function apiNamed(apis: ReadonlyMap<string, DescribedApi>, name: string): DescribedApi {
  // Scripts call the only API `api`, so agents do here too.
  const api = apis.get(name) ?? (name === 'api' && apis.size === 1 ? [...apis.values()][0] : undefined)
  if (!api) throw unknown('api', name, [...apis.keys()])
  return api
}

function methodNamed(apis: DescribedApi[], name: string): string {
  const method = String(name).trim().toUpperCase()
  const isKnown =
    HTTP_METHODS.includes(method) || apis.some((api) => api.catalog.routes.some((route) => route.method === method))
  if (!isKnown) throw unknown('method', name, HTTP_METHODS)
  return method
}

/** Checks the arguments, which may come from a script. An empty one counts as left out. */
export function readInput(apis: ReadonlyMap<string, DescribedApi>, input: SearchInput): SearchRequest {
  const query = input.query ?? ''
  const limit = input.limit ?? DEFAULT_LIMIT
  const detail = input.detail || 'auto'
  if (typeof query !== 'string')
    throw new KeyholeError(
      'invalid_request',
      'query must be a string.',
      "Say the task in a few words: 'list open orders'.",
    )
  if (typeof limit !== 'number' || !(limit >= 1)) {
    throw new KeyholeError(
      'invalid_request',
      `limit must be a number from 1 to ${HIGHEST_LIMIT}.`,
      `Leave it out for ${DEFAULT_LIMIT} hits.`,
    )
  }
  if (!DETAILS.includes(detail)) throw unknown('detail', detail, DETAILS)
  const api = input.api ? apiNamed(apis, input.api) : undefined
  const method = input.method ? methodNamed(api ? [api] : [...apis.values()], input.method) : undefined
  return { query: query.trim(), api, method, limit: Math.min(Math.floor(limit), HIGHEST_LIMIT), detail }
}
