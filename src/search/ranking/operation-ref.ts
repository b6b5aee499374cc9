import type { Route } from '../../catalog/model.ts'
import type { IndexedApi } from './indexing/vocabulary.ts'
import { ACTIONS, type Action } from './text/verbs.ts'

/** One operation of one API, by its position in the API's catalog and index. */
export interface OperationRef {
  api: IndexedApi
  operation: number
}

export type OperationFilter = (ref: OperationRef) => boolean

export const getRoute = ({ api, operation }: OperationRef): Route => api.source.catalog.routes[operation] as Route

export const getAction = (ref: OperationRef): Action => ACTIONS[ref.api.index.actions[ref.operation] ?? 0] ?? 'act'

export const toKey = ({ api, operation }: OperationRef): string => `${api.id} ${operation}`

/** Keeps the first reference to each operation. */
export function deduplicate(refs: OperationRef[]): OperationRef[] {
  const seen = new Set<string>()
  return refs.filter((ref) => !seen.has(toKey(ref)) && seen.add(toKey(ref)))
}
