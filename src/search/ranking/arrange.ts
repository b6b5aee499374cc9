import type { Place } from './candidates.ts'
import { runOf } from './index-format.ts'
import { FIRST_PLACES, toKey, unique } from './reorder.ts'
import type { StepRanking } from './score.ts'
import { WORDINGS } from './settings.ts'

const MAX_PREREQUISITES = 4
/** Each of this many first hits gets the search that finds its id. */
const HITS_WITH_SEARCH = 4

/** Returns an operation for each placeholder of the path: the one that lists its values, or that searches them by name. */
export function getSuppliers({ api, operation }: Place, column: 'suppliers' | 'searches'): (Place | undefined)[] {
  const operations = runOf(api.index[column], api.index.supplierStarts, operation)
  return Array.from(operations, (supplier) => (supplier < 0 ? undefined : { api, operation: supplier }))
}

/** A search is needed where the query has a name to look up, or where no list gives the id. */
function listSearches(place: Place, hasName: boolean): Place[] {
  const suppliers = getSuppliers(place, 'suppliers')
  return getSuppliers(place, 'searches').flatMap((search, at) =>
    search && (hasName || suppliers[at]?.operation === search.operation) ? [search] : [],
  )
}

const hasName = ({ step, concepts }: StepRanking): boolean =>
  step.hasName || concepts.some(({ role, senses }) => role === 'scope' && senses.length === 0)

/** Takes the best hit of each step in turn, then the second best, and so on. */
export function interleave(rankings: StepRanking[]): Place[] {
  const longest = Math.max(...rankings.map(({ hits }) => hits.length))
  return unique(Array.from({ length: longest }, (_, at) => rankings.flatMap(({ hits }) => hits[at] ?? [])).flat())
}

/** Orders operations by their probabilities, summed over the wordings. Each wording has a ranking for each of its steps. */
export function combineWordings(wordings: StepRanking[][]): Place[] {
  const sums = new Map<string, { place: Place; sum: number }>()
  for (const rankings of wordings) {
    const best = new Map<string, { place: Place; probability: number }>()
    for (const { hits, coverage } of rankings) {
      const odds = hits.map(({ score }) => Math.exp(WORDINGS.sharpness * score))
      const scale = (0.1 + coverage) ** WORDINGS.coveragePower / odds.reduce((sum, value) => sum + value, 0)
      hits.forEach((place, at) => {
        const probability = Math.max((odds[at] ?? 0) * scale, best.get(toKey(place))?.probability ?? 0)
        best.set(toKey(place), { place, probability })
      })
    }
    for (const [key, { place, probability }] of best)
      sums.set(key, { place, sum: probability + (sums.get(key)?.sum ?? 0) })
  }
  return [...sums.values()].sort((a, b) => b.sum - a.sum).map(({ place }) => place)
}

/** After the first hits, inserts the operations that a script would have to call before them. */
export function addPrerequisites(hits: Place[], rankings: StepRanking[], steps: number): Place[] {
  const first = hits.slice(0, Math.max(FIRST_PLACES, steps))
  const searches = first.slice(0, HITS_WITH_SEARCH).flatMap((place) => listSearches(place, rankings.some(hasName)))
  const suppliers = first.slice(0, steps).map((place) => getSuppliers(place, 'suppliers').at(-1))
  const prerequisites = [...searches, ...suppliers].filter((place) => place !== undefined)
  return unique([...unique([...first, ...prerequisites]).slice(0, first.length + MAX_PREREQUISITES), ...hits])
}
