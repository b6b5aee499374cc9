import type { Vocabulary } from '../indexing/vocabulary.ts'
import { getAction, type OperationRef } from '../operation-ref.ts'
import type { Step, Wording } from '../query/types.ts'
import { isAccepted, type RankContext, rankStep, type StepRanking } from '../scoring/rank-step.ts'
import { CONFIDENCE } from '../settings.ts'
import { isWriting } from '../text/verbs.ts'
import { lookUp } from './lookup.ts'

export interface WordingRanking {
  /** The ranking of the wording read as one step. */
  overall: StepRanking
  /** The rankings that decide the order of the hits: those of its steps, and `overall`. */
  rankings: StepRanking[]
  /** The operations that the wording names by op, operationId or URL. */
  named: OperationRef[]
  /** The wording is nothing but such a name. */
  isExact: boolean
  isWeak: boolean
  isDoubtful: boolean
}

/** Ranks a step within the APIs that it or its wording names. */
function rankInNamedApis(step: Step, { whole }: Wording, vocabulary: Vocabulary, context: RankContext): StepRanking {
  const apis = step.apis.length > 0 ? step.apis : whole.apis
  if (apis.length === 0 || vocabulary.apis.length === 1) return rankStep(step, vocabulary, context)
  const inNamed = rankStep(step, vocabulary.within(apis), context)
  if (!inNamed.isWeak) return inNamed
  // Those APIs have no good hit, so the name may have been meant as a plain word.
  const inAll = rankStep(step, vocabulary, context)
  return inAll.coverage >= CONFIDENCE.covered && !inAll.isWeak ? inAll : inNamed
}

/** In "list issues; get shop orders", the name may be meant for one step alone, so the others get hits from any API too. */
function rankBeyondNamedApis(inNamed: StepRanking, vocabulary: Vocabulary, context: RankContext): StepRanking[] {
  const { step, coverage } = inNamed
  if (step.apis.length > 0 || step.isDependent || coverage >= CONFIDENCE.covered) return []
  const inAll = rankStep(step, vocabulary, context)
  return !inAll.isWeak && inAll.coverage > coverage ? [{ ...inAll, hits: inAll.hits.slice(0, 2) }] : []
}

export function rankWording(wording: Wording, vocabulary: Vocabulary, context: RankContext): WordingRanking {
  const { whole } = wording
  const overall = rankInNamedApis(whole, wording, vocabulary, context)
  const steps = wording.steps.map((step) => rankInNamedApis(step, wording, vocabulary, context))
  const strong = steps.filter(({ isWeak }) => !isWeak)
  // A weak step gives only its best hit, and none if it may be just a fragment of another step.
  const weak = steps.filter(({ isWeak, step }) => isWeak && !step.isDependent)
  const mayLeaveOutApis = whole.apis.length > 0 && vocabulary.apis.length > 1
  const beyond = mayLeaveOutApis ? steps.flatMap((ranking) => rankBeyondNamedApis(ranking, vocabulary, context)) : []

  const lookup = lookUp(whole.text, vocabulary.apis)
  const named = lookup?.refs.filter((ref) => isAccepted(ref, context)) ?? []
  // In "remove /orders/17", the verb chooses among the path's methods.
  const byAction = context.weights.words.intents[whole.intent]
  if (!lookup?.isExact && isWriting(whole.intent)) named.sort((a, b) => byAction[getAction(b)] - byAction[getAction(a)])
  const judged = strong.length === 0 ? [overall] : [...strong, ...weak]
  return {
    overall,
    rankings: [
      ...strong,
      overall,
      ...beyond,
      ...weak.map((ranking) => ({ ...ranking, hits: ranking.hits.slice(0, 1) })),
    ],
    named,
    isExact: lookup?.isExact === true && named.length > 0 && named[0] === lookup.refs[0],
    isWeak: named.length === 0 && strong.length === 0 && overall.isWeak,
    isDoubtful: named.length === 0 && judged.some(({ isDoubtful }) => isDoubtful),
  }
}
