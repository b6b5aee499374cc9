import type { Route } from '../../../catalog/model.ts'
import { getRow } from '../indexing/format.ts'
import { deduplicate, getRoute, type OperationFilter, type OperationRef } from '../operation-ref.ts'
import type { StepRanking } from '../scoring/rank-step.ts'
import { listPlaceholderNames, stripQuery } from '../text/paths.ts'

/** An agent reads this many hits most closely, so no prerequisite is put among them. */
const LEADING_HITS = 5
const MAX_PREREQUISITES = 4

/** Returns an operation for each placeholder of the path: the one that lists its values, or that searches them by name. */
function getSuppliers({ api, operation }: OperationRef, kind: 'suppliers' | 'searches'): (OperationRef | undefined)[] {
  const operations = getRow(api.index[kind], api.index.supplierStarts, operation)
  return Array.from(operations, (supplier) => (supplier < 0 ? undefined : { api, operation: supplier }))
}

/** Pairs the names of a path's placeholders with the operations that supply them. */
export function listNeeds(ref: OperationRef, isAllowed: OperationFilter): [string, Route][] {
  const { template, path } = getRoute(ref)
  const suppliers = getSuppliers(ref, 'suppliers')
  return listPlaceholderNames(stripQuery(template ?? path)).flatMap((name, at): [string, Route][] => {
    const supplier = suppliers[at]
    return supplier && isAllowed(supplier) ? [[name, getRoute(supplier)]] : []
  })
}

/** A search is needed where the query has a name to look up, or where no list gives the id. */
function listSearches(ref: OperationRef, hasName: boolean): (OperationRef | undefined)[] {
  const suppliers = getSuppliers(ref, 'suppliers')
  return getSuppliers(ref, 'searches').filter((search, at) => hasName || suppliers[at]?.operation === search?.operation)
}

/** A scope that no API knows, as in "awards of mira voss", is likely to be a name too. */
const mentionsName = ({ step, keywords }: StepRanking): boolean =>
  step.hasName || keywords.some(({ role, expansions }) => role === 'scope' && expansions.length === 0)

/** After the first hits, inserts the operations that a script would have to call before them. */
export function addPrerequisites(hits: OperationRef[], rankings: StepRanking[], stepCount: number): OperationRef[] {
  const leading = hits.slice(0, Math.max(LEADING_HITS, stepCount))
  const searches = leading.slice(0, MAX_PREREQUISITES).flatMap((ref) => listSearches(ref, rankings.some(mentionsName)))
  const suppliers = leading.slice(0, stepCount).map((ref) => getSuppliers(ref, 'suppliers').at(-1))
  const extended = deduplicate([...leading, ...searches, ...suppliers].filter((ref) => ref !== undefined))
  return deduplicate([...extended.slice(0, leading.length + MAX_PREREQUISITES), ...hits])
}
