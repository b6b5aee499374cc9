import type { Route } from '../../../catalog/model.ts'
import type { Ranked } from '../../types.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import type { Step, Wording } from '../query/parse.ts'
import { getAction, type OperationRef } from '../scoring/candidates.ts'
import { deduplicate } from '../scoring/diversify.ts'
import { type RankContext, rankStep, type StepRanking } from '../scoring/rank-step.ts'
import { CONFIDENCE } from '../settings.ts'
import { listPlaceholderNames, stripQuery } from '../text/paths.ts'
import { isWriting } from '../text/verbs.ts'
import { addPrerequisites, combineWordings, getSuppliers, interleave } from './arrange.ts'
import { getRoute, lookUp } from './lookup.ts'

export interface WordingRanking {
  /** The wording taken as one step. */
  overall: StepRanking
  /** The rankings that have a say in the order. */
  rankings: StepRanking[]
  /** The operations that it names by op, operationId or URL. */
  named: OperationRef[]
  /** It is nothing but such a name. */
  isExact: boolean
  isWeak: boolean
  /** Its first hits may well be wrong. */
  isDoubtful: boolean
}

const isCovered = ({ coverage }: StepRanking): boolean => coverage >= CONFIDENCE.covered

const isAccepted = ({ hasMethod, isAllowed }: RankContext, { api, operation }: OperationRef): boolean =>
  hasMethod(api, operation) && isAllowed(api, operation)

/** Ranks a step within the APIs that it or its wording names. */
function rankInNamedApis(step: Step, { whole }: Wording, vocabulary: Vocabulary, context: RankContext): StepRanking {
  const named = step.apis.length > 0 ? step.apis : whole.apis
  if (named.length === 0 || vocabulary.apis.length === 1) return rankStep(step, vocabulary, context)
  const selected = rankStep(step, vocabulary.within(named), context)
  if (!selected.isWeak) return selected
  // The name leads nowhere, so it may have been meant as a plain word.
  const open = rankStep(step, vocabulary, context)
  return isCovered(open) && !open.isWeak ? open : selected
}

export function rankWording(wording: Wording, vocabulary: Vocabulary, context: RankContext): WordingRanking {
  const { whole, steps } = wording
  const overall = rankInNamedApis(whole, wording, vocabulary, context)
  const ranked = steps.map((step) => rankInNamedApis(step, wording, vocabulary, context))
  const answered = ranked.filter(({ isWeak }) => !isWeak)
  const guessed = ranked.filter(({ isWeak, step }) => isWeak && !step.isElliptical)
  const rankings = [...answered, overall]

  const lookup = lookUp(whole.text, vocabulary.apis)
  const named = lookup?.refs.filter((ref) => isAccepted(context, ref)) ?? []
  // In "remove /orders/17", the words choose among the path's methods.
  const hasMethod = context.weights.words.intents[whole.intent]
  if (!lookup?.exact && isWriting(whole.intent)) named.sort((a, b) => hasMethod[getAction(b)] - hasMethod[getAction(a)])
  const judged = answered.length === 0 ? [overall] : [...answered, ...guessed]
  return {
    overall,
    rankings: [...rankings, ...guessed.map((ranking) => ({ ...ranking, hits: ranking.hits.slice(0, 1) }))],
    named,
    isExact: lookup?.exact === true && named.length > 0 && named[0] === lookup.refs[0],
    isWeak: named.length === 0 && rankings.every(({ isWeak }) => isWeak),
    isDoubtful: named.length === 0 && judged.some(({ isWeak, coverage }) => isWeak || coverage < CONFIDENCE.doubtful),
  }
}

/** Measures how far `ref` scores below the best hit of the step that it suits best. */
function measureGap({ api, operation }: OperationRef, rankings: StepRanking[]): number {
  const gaps = rankings.map(({ hits }) => {
    const hit = hits.find((other) => other.api === api && other.operation === operation)
    return hit && hits[0] ? Math.max(0, hits[0].score - hit.score) : Infinity
  })
  return Math.min(...gaps)
}

function toHit(ref: OperationRef, behind: number, { isAllowed }: RankContext): Ranked {
  const route = getRoute(ref)
  const names = listPlaceholderNames(stripQuery(route.template ?? route.path))
  const needs = getSuppliers(ref, 'suppliers').flatMap((supplier, at): [string, Route][] => {
    const name = names[at]
    return name && supplier && isAllowed(supplier.api, supplier.operation) ? [[name, getRoute(supplier)]] : []
  })
  return {
    kind: 'operation',
    api: ref.api.api,
    route,
    behind,
    ...(needs.length > 0 && { needs: Object.fromEntries(needs) }),
  }
}

/** Lists the operations that a wording names outright, and then the best over all wordings. The first is the query. */
export function listOperations(wordings: WordingRanking[], context: RankContext): Ranked[] {
  const [main = [], ...others] = wordings.map(({ rankings }) => rankings)
  const all = [main, ...others].flat()
  const ordered = others.length === 0 ? interleave(main) : combineWordings([main, ...others])
  const named = wordings.flatMap((wording) => wording.named)
  const arranged = addPrerequisites(ordered, all, main.length).filter((ref) => isAccepted(context, ref))
  const trusted = all.filter(({ isWeak }) => !isWeak)
  return deduplicate([...named, ...arranged])
    .slice(0, context.limit)
    .map((ref) => toHit(ref, named.includes(ref) ? 0 : measureGap(ref, trusted.length > 0 ? trusted : all), context))
}
