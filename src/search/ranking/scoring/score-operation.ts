import { findFields, getRow, TRAIT } from '../indexing/format.ts'
import { computeRarity, type IndexedApi } from '../indexing/vocabulary.ts'
import { getAction, type OperationRef } from '../operation-ref.ts'
import type { Step } from '../query/types.ts'
import { type Action, isWriting } from '../text/verbs.ts'
import { getFieldStrengths } from './field-strengths.ts'
import type { PreparedStep } from './prepare-step.ts'
import { matchRoles, type TermMatch } from './role-matches.ts'
import { computeScore, type Signals } from './signals.ts'

export interface Scored extends OperationRef {
  action: Action
  score: number
  /** For each keyword, how strongly the operation has it. */
  strengths: number[]
  signals: Signals
}

const getRarity = ({ index, size }: IndexedApi, id: number): number => computeRarity(index.frequencies[id] ?? 0, size)

/** Adds up the rarity of a name's terms, separately for those that the query has and those that it lacks. */
function measureOverlap(
  name: Uint32Array,
  matches: TermMatch[],
  api: IndexedApi,
): { matched: number; unmatched: number } {
  const overlap = { matched: 0, unmatched: 0 }
  for (const id of name) {
    const certainty = Math.sqrt(matches.find(({ termId }) => termId === id)?.weight ?? 0)
    overlap.matched += getRarity(api, id) * certainty
    overlap.unmatched += getRarity(api, id) * (1 - certainty)
  }
  return overlap
}

function comparePlurality({ plurality }: Step, action: Action, traits: number): number {
  if (!plurality || action === 'create' || action === 'act') return 0
  const isMany = action === 'list' || (action !== 'read' && (traits & TRAIT.plural) !== 0)
  return isMany === (plurality === 'many') ? 0.5 : -0.5
}

/** The second pass: scores one operation against one step of a query. `signals.ts` explains each signal. */
export function scoreOperation(ref: OperationRef, prepared: PreparedStep): Scored {
  const { step, keywords, weights } = prepared
  const { api, operation } = ref
  const { index } = api
  const pathTerms = getRow(index.paths, index.pathStarts, operation)
  const resourceTerms = pathTerms.subarray(index.resourceStarts[operation], index.resourceEnds[operation])
  const noun = resourceTerms.at(-1)

  const matches: TermMatch[] = []
  const strengths = keywords.map(() => 0)
  let [match, wordsFound, bestWord] = [0, 0, 0]
  for (const { keyword, termId, weight, share, role, isObject } of prepared.queryTerms.get(api) ?? []) {
    const fields = findFields(index, termId, operation)
    if (fields === 0) continue
    matches.push({ keyword, termId, weight, share, role, isObject, fields, isHeadNoun: termId === noun })
    const strength = weight * (getFieldStrengths()[fields] ?? 0)
    const before = strengths[keyword] ?? 0
    if (strength <= before) continue
    strengths[keyword] = strength
    match += share * (strength - before)
    if (before === 0) wordsFound += share
    bestWord = Math.max(bestWord, share * strength)
  }

  const roles = matchRoles(matches, step)
  const resource = measureOverlap(resourceTerms, matches, api)
  const title = measureOverlap(getRow(index.titles, index.titleStarts, operation), matches, api)
  const action = getAction(ref)
  const traits = index.traits[operation] ?? 0
  const has = (trait: number): number => (traits & trait ? 1 : 0)
  const { intent } = step
  const hasSpecificVerb = keywords.some(({ role }) => role === 'verb')
  const actsOnExisting = hasSpecificVerb && intent !== 'create' && roles.specificVerb === 0
  const placeholderCount = getRow(index.suppliers, index.supplierStarts, operation).length
  const changesField = step.hasOwner && (intent === 'update' || intent === 'set')
  // Some bodies take any field without naming it, so it is enough that the path ends at the field's owner.
  const ownsField = changesField
    ? has(TRAIT.item) * (1 - roles.objectInPath) * Math.max(roles.objectAsInput, roles.noun)
    : roles.scopeAsNoun * roles.objectAsInput

  const signals: Signals = {
    match,
    wordsFound,
    bestWord,
    isOperationId: index.operationIds[operation] === prepared.nameHash ? 1 : 0,
    resourceMatched: resource.matched > 0 ? resource.matched / (resource.matched + resource.unmatched) : 0,
    nounUnmatched: roles.noun > 0 ? 0 : 1,
    nounRarity: noun === undefined ? 0.5 : getRarity(api, noun),
    pathUnmatched: Math.sqrt(measureOverlap(pathTerms, matches, api).unmatched),
    titleUnmatched: (2 * title.unmatched) / (1 + title.unmatched),
    readWriteMismatch: intent !== 'none' && isWriting(intent) !== isWriting(action) ? bestWord : 0,
    sameVerb: roles.mainVerb,
    plurality: comparePlurality(step, action, traits),
    addsToExistingItem: intent === 'create' && !hasSpecificVerb ? roles.detailAsNoun * roles.objectAsParent : 0,
    scopeInPath: roles.scopeAsParent,
    scopeIsResource: roles.scopeAsNoun * (1 - roles.objectInPath),
    updatesFieldOfScope: action === 'update' && isWriting(intent) ? ownsField : 0,
    targetsFieldDefinition: changesField && placeholderCount <= has(TRAIT.item) ? roles.objectInPath : 0,
    createsScope: action === 'create' && step.object ? roles.scopeAsNoun * (1 - roles.objectInPath) : 0,
    createsObject: action === 'create' && actsOnExisting ? roles.objectAsNoun : 0,
    self: step.isAboutSelf ? has(TRAIT.self) : 0,
    placeholderCount,
    depth: index.depths[operation] ?? 0,
    endsInId: has(TRAIT.item),
    auxiliary: has(TRAIT.auxiliary),
    deprecated: has(TRAIT.deprecated),
  }
  return { api, operation, action, score: computeScore(signals, intent, action, weights), strengths, signals }
}
