import { actionOf, fieldStrengths, type Lead, type Place, type Sweep } from './candidates.ts'
import { FIELD, type Index, TRAIT } from './index-format.ts'
import { rarityOf } from './lexicon.ts'
import type { Step } from './query.ts'
import type { Concept } from './senses.ts'
import { type Action, isWriting } from './verbs.ts'
import { INTENT_FIT, type SIGNAL_WEIGHTS, TUNING } from './weights.ts'

export type Signals = Record<keyof typeof SIGNAL_WEIGHTS, number>

/** A lead that the operation has. */
interface Found extends Lead {
  fields: number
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

function overlapOf(terms: Uint32Array, start: number, end: number, found: Found[], { api }: Place): Overlap {
  const overlap = { said: 0, unsaid: 0, pairs: 0 }
  let previous: Found | undefined
  for (let at = start; at < end; at++) {
    const termId = terms[at] ?? 0
    const rarity = rarityOf(api.index.frequencies[termId] ?? 0, api.size)
    const lead = found.find((candidate) => candidate.termId === termId)
    const said = lead ? Math.sqrt(lead.weight) : 0
    overlap.said += rarity * said
    overlap.unsaid += rarity * (1 - said)
    if (lead && previous && lead.concept === previous.concept + 1) overlap.pairs += lead.weight * previous.weight
    previous = lead
  }
  return overlap
}

const shareSaid = ({ said, unsaid }: Overlap): number => (said > 0 ? said / (said + unsaid) : 0)

function numberFit(wants: Step['wants'], action: Action, traits: number): number {
  if (!wants || action === 'create' || action === 'act') return 0
  const isMany = action === 'list' || (action !== 'read' && (traits & TRAIT.plural) !== 0)
  return isMany === (wants === 'many') ? 0.5 : -0.5
}

/** How surely the parts of the sentence stand where they should in the operation. */
function grammarOf(found: Found[], concepts: Concept[], resourceNoun: number | undefined, { intent }: Step) {
  const is = {
    leadVerb: 0,
    objectInPath: 0,
    objectAsInput: 0,
    scopeAbove: 0,
    scopeAsResource: 0,
  }
  for (const { concept, termId, weight, fields } of found) {
    const { role, isObject } = concepts[concept] as Concept
    const mayBeVerb = role === 'verb' || role === 'genericVerb' || (concept === 0 && intent === 'none')
    const isInputOnly = (fields & (FIELD.input | FIELD.path)) === FIELD.input
    const isAbove = fields & (FIELD.path | FIELD.placeholder) && !(fields & FIELD.resource)
    if (mayBeVerb && fields & FIELD.verb) is.leadVerb = Math.max(is.leadVerb, weight)
    if (isObject && fields & FIELD.path) is.objectInPath = Math.max(is.objectInPath, weight)
    if ((role === 'object' || role === 'verb') && isInputOnly) is.objectAsInput = Math.max(is.objectAsInput, weight)
    if (role === 'scope' && isAbove) is.scopeAbove = Math.max(is.scopeAbove, weight)
    if (role === 'scope' && termId === resourceNoun) is.scopeAsResource = Math.max(is.scopeAsResource, weight)
  }
  return is
}

/** Measures one operation against one step of a query. Also gives, by concept, how strongly the operation has it. */
export function signalsOf(place: Place, concepts: Concept[], sweep: Sweep): { signals: Signals; strengths: number[] } {
  const { api, operation } = place
  const { index } = api
  const { step, shares } = sweep
  const found: Found[] = []
  const strengths = shares.map(() => 0)
  for (const { concept, termId, weight } of sweep.leads.get(api) ?? []) {
    const fields = fieldsOf(index, termId, operation)
    if (fields === 0) continue
    found.push({
      concept,
      termId,
      fields,
      weight: concepts[concept]?.role === 'value' ? weight * TUNING.valueInName : weight,
    })
    strengths[concept] = Math.max(strengths[concept] ?? 0, weight * (fieldStrengths()[fields] ?? 0))
  }

  const pathStart = index.pathStarts[operation] ?? 0
  const resourceStart = pathStart + (index.resourceStarts[operation] ?? 0)
  const resourceEnd = pathStart + (index.resourceEnds[operation] ?? 0)
  const path = overlapOf(index.paths, pathStart, index.pathStarts[operation + 1] ?? 0, found, place)
  const title = overlapOf(
    index.titles,
    index.titleStarts[operation] ?? 0,
    index.titleStarts[operation + 1] ?? 0,
    found,
    place,
  )
  const grammar = grammarOf(
    found,
    concepts,
    resourceEnd > resourceStart ? index.paths[resourceEnd - 1] : undefined,
    step,
  )
  const action = actionOf(place)
  const traits = index.traits[operation] ?? 0
  const isSelf = traits & TRAIT.self ? 1 : 0

  const signals: Signals = {
    match: strengths.reduce((sum, strength, i) => sum + strength * (shares[i] ?? 0), 0),
    wordsFound: strengths.reduce((sum, strength, i) => sum + (strength > 0 ? (shares[i] ?? 0) : 0), 0),
    phrase: Math.sqrt(Math.max(path.pairs, title.pairs)),
    resourceNamed: shareSaid(overlapOf(index.paths, resourceStart, resourceEnd, found, place)),
    pathNamed: shareSaid(path),
    pathUnnamed: Math.sqrt(path.unsaid),
    titleUnnamed: (2 * title.unsaid) / (1 + title.unsaid),
    intent: INTENT_FIT[step.intent][action],
    sameVerb: grammar.leadVerb,
    number: numberFit(step.wants, action, traits),
    scopeInPath: grammar.scopeAbove,
    scopeIsResource: grammar.scopeAsResource * (isWriting(step.intent) ? 1 - grammar.objectInPath : 1),
    fieldOfScope: action === 'update' && isWriting(step.intent) ? grammar.objectAsInput * grammar.scopeAsResource : 0,
    self: step.self ? isSelf : 0,
    selfUnasked: step.self ? 0 : isSelf,
    ids: (index.supplierStarts[operation + 1] ?? 0) - (index.supplierStarts[operation] ?? 0),
    item: traits & TRAIT.item ? 1 : 0,
    depth: index.depths[operation] ?? 0,
    plumbing: traits & TRAIT.plumbing ? 1 : 0,
    deprecated: traits & TRAIT.deprecated ? 1 : 0,
  }
  return { signals, strengths }
}
