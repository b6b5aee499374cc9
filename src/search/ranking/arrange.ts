import type { Place } from './candidates.ts'
import { runOf, TRAIT } from './index-format.ts'
import { FIRST_PLACES } from './reorder.ts'
import type { StepRanking } from './score.ts'

const MOST_HELPERS = 4

export function unique(places: Place[]): Place[] {
  const seen = new Set<string>()
  return places.filter(({ api, operation }) => seen.size < seen.add(`${api.id} ${operation}`).size)
}

/** For each placeholder of the path, the operation that supplies it. */
export function suppliersOf({ api, operation }: Place): (Place | undefined)[] {
  const suppliers = runOf(api.index.suppliers, api.index.supplierStarts, operation)
  return Array.from(suppliers, (supplier) => (supplier < 0 ? undefined : { api, operation: supplier }))
}

/** The API's search over everything, which turns a name into an id. */
function finderOf({ api }: Place): Place | undefined {
  const { traits, depths } = api.index
  const operation = traits.findIndex((own, i) => (own & TRAIT.finder) !== 0 && depths[i] === 1)
  return operation < 0 ? undefined : { api, operation }
}

/** What has to be called before the best hit of a step. */
function helpersOf({ step, concepts, hits: [best], complement }: StepRanking): Place[] {
  if (!best) return []
  const hasName = step.hasName || concepts.some(({ role, senses }) => role === 'scope' && senses.length === 0)
  return [hasName ? finderOf(best) : undefined, suppliersOf(best).at(-1), complement].filter(
    (place) => place !== undefined,
  )
}

/** One list from the rankings of a query's steps: the best of each in turn, with what the best ones need. */
export function arrange(rankings: StepRanking[]): Place[] {
  const longest = Math.max(...rankings.map(({ hits }) => hits.length))
  const hits = unique(Array.from({ length: longest }, (_, i) => rankings.flatMap(({ hits }) => hits[i] ?? [])).flat())
  const first = hits.slice(0, FIRST_PLACES)
  const withHelpers = unique([...first, ...rankings.flatMap(helpersOf)]).slice(0, first.length + MOST_HELPERS)
  return unique([...withHelpers, ...hits])
}
