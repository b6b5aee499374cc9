import type { Place } from './candidates.ts'
import { runOf, TRAIT } from './index-format.ts'
import type { StepRanking } from './score.ts'

/** Hits keep this many of the first places to themselves; what they need comes next. */
const OWN_PLACES = 5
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
function helpersOf({ step, hits: [best] }: StepRanking): Place[] {
  if (!best) return []
  return [step.hasName ? finderOf(best) : undefined, suppliersOf(best).at(-1)].filter((place) => place !== undefined)
}

/** One list from the rankings of a query's steps: the best of each in turn, with what the best ones need. */
export function arrange(rankings: StepRanking[]): Place[] {
  const longest = Math.max(...rankings.map(({ hits }) => hits.length))
  const hits = unique(Array.from({ length: longest }, (_, i) => rankings.flatMap(({ hits }) => hits[i] ?? [])).flat())
  const helpers = unique(rankings.flatMap(helpersOf)).slice(0, MOST_HELPERS)
  return unique([...hits.slice(0, OWN_PLACES), ...helpers, ...hits.slice(OWN_PLACES)])
}
