import { getRow } from '../indexing/format.ts'
import type { OperationRef } from '../scoring/candidates.ts'
import { deduplicate, LEADING_HITS, toKey } from '../scoring/diversify.ts'
import type { StepRanking } from '../scoring/rank-step.ts'
import { WORDINGS } from '../settings.ts'

const MAX_PREREQUISITES = 4
/** Each of this many first hits gets the search that finds its id. */
const HITS_WITH_SEARCH = 4

/** Returns an operation for each placeholder of the path: the one that lists its values, or that searches them by name. */
export function getSuppliers(
  { api, operation }: OperationRef,
  column: 'suppliers' | 'searches',
): (OperationRef | undefined)[] {
  const operations = getRow(api.index[column], api.index.supplierStarts, operation)
  return Array.from(operations, (supplier) => (supplier < 0 ? undefined : { api, operation: supplier }))
}

/** A search is needed where the query has a name to look up, or where no list gives the id. */
function listSearches(ref: OperationRef, hasName: boolean): OperationRef[] {
  const suppliers = getSuppliers(ref, 'suppliers')
  return getSuppliers(ref, 'searches').flatMap((search, at) =>
    search && (hasName || suppliers[at]?.operation === search.operation) ? [search] : [],
  )
}

const hasName = ({ step, keywords }: StepRanking): boolean =>
  step.hasName || keywords.some(({ role, expansions }) => role === 'scope' && expansions.length === 0)

/** Takes the best hit of each step in turn, then the second best, and so on. */
export function interleave(rankings: StepRanking[]): OperationRef[] {
  const longest = Math.max(...rankings.map(({ hits }) => hits.length))
  return deduplicate(Array.from({ length: longest }, (_, at) => rankings.flatMap(({ hits }) => hits[at] ?? [])).flat())
}

/** Orders operations by their probabilities, summed over the wordings. Each wording has a ranking for each of its steps. */
export function combineWordings(wordings: StepRanking[][]): OperationRef[] {
  const sums = new Map<string, { ref: OperationRef; sum: number }>()
  for (const rankings of wordings) {
    const best = new Map<string, { ref: OperationRef; probability: number }>()
    for (const { hits, coverage } of rankings) {
      const odds = hits.map(({ score }) => Math.exp(WORDINGS.sharpness * score))
      const scale = (0.1 + coverage) ** WORDINGS.coveragePower / odds.reduce((sum, value) => sum + value, 0)
      hits.forEach((ref, at) => {
        const probability = Math.max((odds[at] ?? 0) * scale, best.get(toKey(ref))?.probability ?? 0)
        best.set(toKey(ref), { ref, probability })
      })
    }
    for (const [key, { ref, probability }] of best) sums.set(key, { ref, sum: probability + (sums.get(key)?.sum ?? 0) })
  }
  return [...sums.values()].sort((a, b) => b.sum - a.sum).map(({ ref }) => ref)
}

/** After the first hits, inserts the operations that a script would have to call before them. */
export function addPrerequisites(hits: OperationRef[], rankings: StepRanking[], steps: number): OperationRef[] {
  const first = hits.slice(0, Math.max(LEADING_HITS, steps))
  const searches = first.slice(0, HITS_WITH_SEARCH).flatMap((ref) => listSearches(ref, rankings.some(hasName)))
  const suppliers = first.slice(0, steps).map((ref) => getSuppliers(ref, 'suppliers').at(-1))
  const prerequisites = [...searches, ...suppliers].filter((ref) => ref !== undefined)
  return deduplicate([...deduplicate([...first, ...prerequisites]).slice(0, first.length + MAX_PREREQUISITES), ...hits])
}
