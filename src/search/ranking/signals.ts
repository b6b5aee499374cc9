import { actionOf, fieldStrengths, type Place, type Sweep } from './candidates.ts'
import { emptyGrammar, noteRole } from './grammar.ts'
import { type Index, TRAIT } from './index-format.ts'
import type { Lead, Leads } from './leads.ts'
import { type IndexedApi, rarityOf } from './lexicon.ts'
import type { Step } from './query.ts'
import { type Action, isWriting } from './verbs.ts'
import { INTENT_FIT, SIGNAL_WEIGHTS } from './weights.ts'

export interface Scored extends Place {
  score: number
  /** By concept: how strongly the operation has it. */
  strengths: number[]
  /** The query says some of the path's last name. */
  namesResource: boolean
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

/** Scores one operation against one step of a query. `weights.ts` says what each signal is. */
export function scoreOf(place: Place, { step, shares, leads: byApi, hasOwnVerb, spelled }: Sweep): Scored {
  const { api, operation } = place
  const { index } = api
  const leads = byApi.get(api) as Leads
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
  const weights = SIGNAL_WEIGHTS

  const score =
    weights.match * match +
    weights.wordsFound * wordsFound +
    weights.bestWord * bestWord +
    weights.phrase * Math.sqrt(Math.max(path.pairs, title.pairs)) +
    (index.operationIds[operation] === spelled ? weights.spellsId : 0) +
    weights.resourceNamed * shareSaid(resource) +
    weights.nounUnnamed * (is.noun > 0 ? 0 : 1) +
    weights.partOfObject * (is.noun === 0 && writes && !hasOwnVerb ? is.objectInPath : 0) +
    weights.nounRarity * (noun < 0 ? 0.5 : rarityIn(api, noun)) +
    weights.pathUnnamed * Math.sqrt(path.unsaid) +
    weights.titleUnnamed * ((2 * title.unsaid) / (1 + title.unsaid)) +
    weights.intent * INTENT_FIT[intent][action] +
    weights.wrongSide * (intent !== 'none' && writes !== isWriting(action) ? bestWord : 0) +
    weights.sameVerb * is.leadVerb +
    weights.number * numberFit(step.wants, action, traits) +
    weights.objectNamed * is.objectInName +
    weights.detailIsResource * is.detailAsResource +
    weights.detailOfExisting * (intent === 'create' && !hasOwnVerb ? is.detailAsResource * is.objectAbove : 0) +
    weights.scopeInPath * is.scopeAbove +
    weights.scopeIsResource * (writes ? scopeInstead : is.scopeAsResource) +
    weights.fieldOfScope * (action === 'update' && writes ? is.objectAsInput * is.scopeAsResource : 0) +
    weights.createsScope * (action === 'create' && step.object ? scopeInstead : 0) +
    weights.createsObject * (action === 'create' && actsOnExisting ? is.objectAsResource : 0) +
    (traits & TRAIT.self ? (step.self ? weights.self : weights.selfUnasked) : 0) +
    weights.ids * ((index.supplierStarts[operation + 1] ?? 0) - (index.supplierStarts[operation] ?? 0)) +
    weights.depth * (index.depths[operation] ?? 0) +
    (traits & TRAIT.item ? weights.item : 0) +
    (traits & TRAIT.plumbing ? weights.plumbing : 0) +
    (traits & TRAIT.deprecated ? weights.deprecated : 0)
  return { api, operation, score, strengths, namesResource: resource.said > 0 }
}
