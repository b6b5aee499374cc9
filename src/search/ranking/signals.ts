import { actionOf, fieldStrengths, type Place, type Sweep } from './candidates.ts'
import { emptyGrammar, noteRole } from './grammar.ts'
import { type Index, TRAIT } from './index-format.ts'
import type { Lead, Leads } from './leads.ts'
import { type IndexedApi, rarityOf } from './lexicon.ts'
import type { Step } from './query.ts'
import { computeScore, type Signals } from './signal-names.ts'
import { type Action, isWriting } from './verbs.ts'

export interface Scored extends Place {
  action: Action
  score: number
  /** By concept: how strongly the operation has it. */
  strengths: number[]
  signals: Signals
}

/** How much of a name the query says and leaves unsaid, by rarity, and how many neighbours it says in the same order. */
interface Overlap {
  said: number
  unsaid: number
  pairs: number
}

function fieldsOf({ postings, postingFields, postingStarts }: Index, termId: number, operation: number): number {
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

const rarityIn = (api: IndexedApi, termId: number): number => rarityOf(api.index.frequencies[termId] ?? 0, api.size)

function overlapOf(terms: Uint32Array, start: number, end: number, { byTerm }: Leads, api: IndexedApi): Overlap {
  let said = 0
  let unsaid = 0
  let pairs = 0
  let previous: Lead | undefined
  for (let at = start; at < end; at++) {
    const termId = terms[at] ?? 0
    const rarity = rarityIn(api, termId)
    const lead = byTerm.get(termId)
    const sureness = lead ? Math.sqrt(lead.naming) : 0
    said += rarity * sureness
    unsaid += rarity * (1 - sureness)
    if (lead && previous && lead.concept === previous.concept + 1) pairs += lead.naming * previous.naming
    previous = lead
  }
  return { said, unsaid, pairs }
}

const shareSaid = ({ said, unsaid }: Overlap): number => (said > 0 ? said / (said + unsaid) : 0)

function numberFit(wants: Step['wants'], action: Action, traits: number): number {
  if (!wants || action === 'create' || action === 'act') return 0
  const isMany = action === 'list' || (action !== 'read' && (traits & TRAIT.plural) !== 0)
  return isMany === (wants === 'many') ? 0.5 : -0.5
}

/** Scores one operation against one step of a query. `signal-names.ts` says what each signal is. */
export function scoreOf(place: Place, { step, shares, leads: byApi, hasOwnVerb, spelled, weights }: Sweep): Scored {
  const { api, operation } = place
  const { index } = api
  const leads = byApi.get(api) ?? { all: [], byTerm: new Map() }
  const pathStart = index.pathStarts[operation] ?? 0
  const resourceStart = pathStart + (index.resourceStarts[operation] ?? 0)
  const resourceEnd = pathStart + (index.resourceEnds[operation] ?? 0)
  const noun = resourceEnd > resourceStart ? (index.paths[resourceEnd - 1] ?? -1) : -1

  const byFields = fieldStrengths()
  const strengths = shares.map(() => 0)
  const is = emptyGrammar()
  let match = 0
  let wordsFound = 0
  let bestWord = 0
  for (const lead of leads.all) {
    const fields = fieldsOf(index, lead.termId, operation)
    if (fields === 0) continue
    noteRole(is, lead, fields, lead.termId === noun)
    const strength = lead.weight * (byFields[fields] ?? 0)
    const before = strengths[lead.concept] ?? 0
    if (strength <= before) continue
    strengths[lead.concept] = strength
    match += lead.share * (strength - before)
    if (before === 0) wordsFound += lead.share
    bestWord = Math.max(bestWord, lead.share * strength)
  }

  const path = overlapOf(index.paths, pathStart, index.pathStarts[operation + 1] ?? 0, leads, api)
  const resource = overlapOf(index.paths, resourceStart, resourceEnd, leads, api)
  const titleStart = index.titleStarts[operation] ?? 0
  const title = overlapOf(index.titles, titleStart, index.titleStarts[operation + 1] ?? 0, leads, api)
  const action = actionOf(place)
  const traits = index.traits[operation] ?? 0
  const { intent } = step
  const writes = isWriting(intent)
  const scopeInstead = is.scopeAsResource * (1 - is.objectInPath)
  const actsOnExisting = hasOwnVerb && intent !== 'create' && is.ownVerb === 0
  const ids = (index.supplierStarts[operation + 1] ?? 0) - (index.supplierStarts[operation] ?? 0)
  const has = (trait: number): number => (traits & trait ? 1 : 0)
  const changesField = step.hasOwner && (intent === 'update' || intent === 'set')
  const isOwner = changesField ? has(TRAIT.item) * (1 - is.objectInPath) : is.scopeAsResource

  const signals: Signals = {
    match,
    wordsFound,
    bestWord,
    phrase: Math.sqrt(Math.max(path.pairs, title.pairs)),
    spellsId: index.operationIds[operation] === spelled ? 1 : 0,
    resourceNamed: shareSaid(resource),
    nounUnnamed: is.noun > 0 ? 0 : 1,
    nounRarity: noun < 0 ? 0.5 : rarityIn(api, noun),
    pathUnnamed: Math.sqrt(path.unsaid),
    titleUnnamed: (2 * title.unsaid) / (1 + title.unsaid),
    wrongSide: intent !== 'none' && writes !== isWriting(action) ? bestWord : 0,
    sameVerb: is.leadVerb,
    number: numberFit(step.wants, action, traits),
    detailOfExisting: intent === 'create' && !hasOwnVerb ? is.detailAsResource * is.objectAbove : 0,
    scopeInPath: is.scopeAbove,
    fieldOfScope: action === 'update' && writes ? is.objectAsInput * isOwner : 0,
    fieldElsewhere: changesField && ids <= has(TRAIT.item) ? is.objectInPath : 0,
    createsScope: action === 'create' && step.object ? scopeInstead : 0,
    createsObject: action === 'create' && actsOnExisting ? is.objectAsResource : 0,
    self: step.self ? has(TRAIT.self) : 0,
    depth: index.depths[operation] ?? 0,
    item: has(TRAIT.item),
    plumbing: has(TRAIT.plumbing),
    deprecated: has(TRAIT.deprecated),
    similarity: 0,
    similarityIfCovered: 0,
    resourceSimilarity: 0,
  }
  return { api, operation, action, score: computeScore(signals, intent, action, weights), strengths, signals }
}
