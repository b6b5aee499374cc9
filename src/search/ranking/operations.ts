import type { Route } from '../../catalog/model.ts'
import type { Ranked, RankOptions } from '../types.ts'
import { arrange, suppliersOf, unique } from './arrange.ts'
import { actionOf, type Place } from './candidates.ts'
import { bestCoverageOf, isWeak } from './confidence.ts'
import type { Vocabulary } from './lexicon.ts'
import { lookUp, routeOf } from './lookup.ts'
import { placeholdersOf, withoutQuery } from './path-shape.ts'
import { readQuery, type Step } from './query.ts'
import { type Filter, rankStep, type StepRanking } from './score.ts'
import type { Token } from './tokens.ts'
import { isWriting } from './verbs.ts'
import { CONFIDENCE, INTENT_FIT } from './weights.ts'
import { hashOf } from './words.ts'

/** Judging an answer takes a few hits, however few were asked for. */
const FEWEST_RANKED = 5

interface OperationRanking {
  hits: Ranked[]
  /** The query taken as one step. */
  overall: StepRanking
  /** The query names the first hit, by its op, operationId or URL. */
  isLookup: boolean
  exact: boolean
  weak: boolean
}

function filterOf({ method, access }: RankOptions): Filter {
  const wanted = method === undefined ? undefined : hashOf(method)
  return {
    fits: ({ index }, operation) => wanted === undefined || index.methods[operation] === wanted,
    allows: (api, operation) => access(api.api.name, routeOf({ api, operation })) !== 'deny',
  }
}

function hitOf(place: Place, filter: Filter): Ranked {
  const route = routeOf(place)
  const names = placeholdersOf(withoutQuery(route.path))
  const needs = suppliersOf(place).flatMap((supplier, i): [string, Route][] => {
    const name = names[i]
    return name && supplier && filter.allows(supplier.api, supplier.operation) ? [[name, routeOf(supplier)]] : []
  })
  return { kind: 'operation', api: place.api.api, route, ...(needs.length > 0 && { needs: Object.fromEntries(needs) }) }
}

/** How far `place` scores below the best hit of the step that it suits best. */
function behindOf({ api, operation }: Place, rankings: StepRanking[]): number {
  const gaps = rankings.map(({ hits }) => {
    const own = hits.find((hit) => hit.api === api && hit.operation === operation)
    return own && hits[0] ? Math.max(0, hits[0].score - own.score) : Infinity
  })
  return Math.min(...gaps)
}

const isCovered = (ranking: StepRanking): boolean => bestCoverageOf(ranking) >= CONFIDENCE.covered

/** The operations that the query names outright, then the best for each of its steps. */
export function rankOperations(
  query: string,
  tokens: Token[],
  vocabulary: Vocabulary,
  options: RankOptions,
): OperationRanking {
  const filter = filterOf(options)
  const admits = ({ api, operation }: Place): boolean => filter.fits(api, operation) && filter.allows(api, operation)
  const { whole, steps } = readQuery(tokens)

  function rank(step: Step): StepRanking {
    const within = (scope: Vocabulary): StepRanking =>
      rankStep(step, scope, filter, Math.max(options.limit, FEWEST_RANKED))
    const named = step.apis.length > 0 ? step.apis : whole.apis
    if (named.length === 0 || vocabulary.apis.length === 1) return within(vocabulary)
    const selected = within(vocabulary.within(named))
    if (!isWeak(selected)) return selected
    // The name leads nowhere, so it may have been meant as a plain word.
    const open = within(vocabulary)
    return isCovered(open) && !isWeak(open) ? open : selected
  }

  const overall = rank(whole)
  const ranked = steps.map(rank)
  const answered = ranked.filter((ranking) => !isWeak(ranking))
  const guessed = ranked
    .filter((ranking) => !answered.includes(ranking) && !ranking.step.borrows)
    .map((ranking) => ({ ...ranking, hits: ranking.hits.slice(0, 1) }))
  // One operation may do it all, as in "lock and archive a card", but not where each step has its own object.
  const isOneTask = isCovered(overall) && steps.some(({ borrows }) => borrows)
  const rankings = isOneTask ? [overall, ...answered] : [...answered, overall]
  const lookup = lookUp(query, vocabulary.apis)
  const onPath = lookup?.places.filter(admits) ?? []
  // In "remove /orders/17", the words choose among the path's methods.
  const fitOf = (place: Place): number => INTENT_FIT[whole.intent][actionOf(place)]
  const lookedUp = lookup?.exact || !isWriting(whole.intent) ? onPath : onPath.sort((a, b) => fitOf(b) - fitOf(a))
  const places = unique([...lookedUp, ...arrange([...rankings, ...guessed]).filter(admits)]).slice(0, options.limit)
  const isLookup = lookedUp.length > 0
  return {
    hits: places.map((place) => ({
      ...hitOf(place, filter),
      behind: lookedUp.includes(place) ? 0 : behindOf(place, rankings),
    })),
    overall,
    isLookup,
    exact: isLookup && lookedUp[0] === lookup?.places[0] && lookup?.exact === true,
    weak: !isLookup && rankings.every(isWeak),
  }
}
