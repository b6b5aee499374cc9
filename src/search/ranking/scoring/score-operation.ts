import { type Index, TRAIT } from '../indexing/format.ts'
import { computeRarity, type IndexedApi } from '../indexing/vocabulary.ts'
import type { Step } from '../query/parse.ts'
import { type Action, isWriting } from '../text/verbs.ts'
import { getAction, getFieldStrengths, type OperationRef, type PreparedStep } from './candidates.ts'
import type { QueryTerm, QueryTerms } from './query-terms.ts'
import { createRoleMatches, recordRoleMatch } from './role-matches.ts'
import { computeScore, type Signals } from './signals.ts'

export interface Scored extends OperationRef {
  action: Action
  score: number
  /** By concept: how strongly the operation has it. */
  strengths: number[]
  signals: Signals
}

/** How much of a name the query says and leaves unsaid, by rarity, and how many neighbours it says in the same order. */
interface Overlap {
  matched: number
  unmatched: number
  pairs: number
}

function findFields({ postings, postingFields, postingStarts }: Index, termId: number, operation: number): number {
  let low = postingStarts[termId] ?? 0
  let high = postingStarts[termId + 1] ?? 0
  while (low < high) {
    const middle = (low + high) >>> 1
    const there = postings[middle] ?? 0
    if (there === operation) return postingFields[middle] ?? 0
    if (there < operation) low = middle + 1
    else high = middle
  }
  return 0
}

const getRarity = (api: IndexedApi, termId: number): number =>
  computeRarity(api.index.frequencies[termId] ?? 0, api.size)

function measureOverlap(
  terms: Uint32Array,
  start: number,
  end: number,
  { byTerm }: QueryTerms,
  api: IndexedApi,
): Overlap {
  let matched = 0
  let unmatched = 0
  let pairs = 0
  let previous: QueryTerm | undefined
  for (let at = start; at < end; at++) {
    const termId = terms[at] ?? 0
    const rarity = getRarity(api, termId)
    const queryTerm = byTerm.get(termId)
    const confidence = queryTerm ? Math.sqrt(queryTerm.nameWeight) : 0
    matched += rarity * confidence
    unmatched += rarity * (1 - confidence)
    if (queryTerm && previous && queryTerm.keyword === previous.keyword + 1)
      pairs += queryTerm.nameWeight * previous.nameWeight
    previous = queryTerm
  }
  return { matched, unmatched, pairs }
}

const getMatchedShare = ({ matched, unmatched }: Overlap): number => (matched > 0 ? matched / (matched + unmatched) : 0)

function comparePlurality(plurality: Step['plurality'], action: Action, traits: number): number {
  if (!plurality || action === 'create' || action === 'act') return 0
  const isMany = action === 'list' || (action !== 'read' && (traits & TRAIT.plural) !== 0)
  return isMany === (plurality === 'many') ? 0.5 : -0.5
}

/** Scores one operation against one step of a query. `signal-names.ts` says what each signal is. */
export function scoreOperation(
  ref: OperationRef,
  { step, shares, queryTerms: byApi, hasSpecificVerb, nameHash, weights }: PreparedStep,
): Scored {
  const { api, operation } = ref
  const { index } = api
  const queryTerms = byApi.get(api) ?? { all: [], byTerm: new Map() }
  const pathStart = index.pathStarts[operation] ?? 0
  const resourceStart = pathStart + (index.resourceStarts[operation] ?? 0)
  const resourceEnd = pathStart + (index.resourceEnds[operation] ?? 0)
  const noun = resourceEnd > resourceStart ? (index.paths[resourceEnd - 1] ?? -1) : -1

  const byFields = getFieldStrengths()
  const strengths = shares.map(() => 0)
  const roles = createRoleMatches()
  let match = 0
  let wordsFound = 0
  let bestWord = 0
  for (const queryTerm of queryTerms.all) {
    const fields = findFields(index, queryTerm.termId, operation)
    if (fields === 0) continue
    recordRoleMatch(roles, queryTerm, fields, queryTerm.termId === noun)
    const strength = queryTerm.weight * (byFields[fields] ?? 0)
    const before = strengths[queryTerm.keyword] ?? 0
    if (strength <= before) continue
    strengths[queryTerm.keyword] = strength
    match += queryTerm.share * (strength - before)
    if (before === 0) wordsFound += queryTerm.share
    bestWord = Math.max(bestWord, queryTerm.share * strength)
  }

  const path = measureOverlap(index.paths, pathStart, index.pathStarts[operation + 1] ?? 0, queryTerms, api)
  const resource = measureOverlap(index.paths, resourceStart, resourceEnd, queryTerms, api)
  const titleStart = index.titleStarts[operation] ?? 0
  const title = measureOverlap(index.titles, titleStart, index.titleStarts[operation + 1] ?? 0, queryTerms, api)
  const action = getAction(ref)
  const traits = index.traits[operation] ?? 0
  const { intent } = step
  const writes = isWriting(intent)
  const scopeInstead = roles.scopeAsResource * (1 - roles.objectInPath)
  const actsOnExisting = hasSpecificVerb && intent !== 'create' && roles.specificVerb === 0
  const ids = (index.supplierStarts[operation + 1] ?? 0) - (index.supplierStarts[operation] ?? 0)
  const has = (trait: number): number => (traits & trait ? 1 : 0)
  const changesField = step.hasOwner && (intent === 'update' || intent === 'set')
  const isOwner = changesField ? has(TRAIT.item) * (1 - roles.objectInPath) : roles.scopeAsResource

  const signals: Signals = {
    match,
    wordsFound,
    bestWord,
    phrase: Math.sqrt(Math.max(path.pairs, title.pairs)),
    isOperationId: index.operationIds[operation] === nameHash ? 1 : 0,
    resourceMatched: getMatchedShare(resource),
    nounUnmatched: roles.noun > 0 ? 0 : 1,
    nounRarity: noun < 0 ? 0.5 : getRarity(api, noun),
    pathUnmatched: Math.sqrt(path.unmatched),
    titleUnmatched: (2 * title.unmatched) / (1 + title.unmatched),
    readWriteMismatch: intent !== 'none' && writes !== isWriting(action) ? bestWord : 0,
    sameVerb: roles.mainVerb,
    number: comparePlurality(step.plurality, action, traits),
    detailOfExisting: intent === 'create' && !hasSpecificVerb ? roles.detailAsResource * roles.objectAbove : 0,
    scopeInPath: roles.scopeAbove,
    fieldOfScope: action === 'update' && writes ? roles.objectAsInput * isOwner : 0,
    fieldElsewhere: changesField && ids <= has(TRAIT.item) ? roles.objectInPath : 0,
    createsScope: action === 'create' && step.object ? scopeInstead : 0,
    createsObject: action === 'create' && actsOnExisting ? roles.objectAsResource : 0,
    self: step.self ? has(TRAIT.self) : 0,
    depth: index.depths[operation] ?? 0,
    item: has(TRAIT.item),
    auxiliary: has(TRAIT.auxiliary),
    deprecated: has(TRAIT.deprecated),
    similarity: 0,
    similarityIfCovered: 0,
    resourceSimilarity: 0,
  }
  return { api, operation, action, score: computeScore(signals, intent, action, weights), strengths, signals }
}
