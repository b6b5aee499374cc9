import type { Lead, Place, Sweep } from './candidates.ts'
import { FIELD, type Index, runOf, TRAIT } from './index-format.ts'
import { rarityOf } from './lexicon.ts'
import type { Concept } from './senses.ts'
import { ACTIONS, type Action, isWriting } from './verbs.ts'
import { INTENT_FIT, type SIGNAL_WEIGHTS } from './weights.ts'

export type Signals = Record<keyof typeof SIGNAL_WEIGHTS, number>

/** A lead that the operation has. */
interface Found extends Lead {
  fields: number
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

/** How much of a name the query says and leaves unsaid, by rarity, and how many neighbours it says in the same order. */
function compare(
  name: Iterable<number>,
  found: Found[],
  { api }: Place,
): { said: number; unsaid: number; pairs: number } {
  const result = { said: 0, unsaid: 0, pairs: 0 }
  let previous: Found | undefined
  for (const termId of name) {
    const rarity = rarityOf(api.index.frequencies[termId] ?? 0, api.size)
    const lead = found.find((candidate) => candidate.termId === termId)
    const weight = Math.sqrt(lead?.weight ?? 0)
    result.said += rarity * weight
    result.unsaid += rarity * (1 - weight)
    if (lead && previous && lead.concept === previous.concept + 1) result.pairs += lead.weight * previous.weight
    previous = lead
  }
  return result
}

const shareSaid = ({ said, unsaid }: { said: number; unsaid: number }): number =>
  said > 0 ? said / (said + unsaid) : 0

function numberFit(wants: 'one' | 'many' | undefined, action: Action, isItem: boolean): number {
  if (!wants || action === 'create' || action === 'act') return 0
  const isMany = action === 'list' || (action !== 'read' && !isItem)
  return isMany === (wants === 'many') ? 0.5 : -0.5
}

/** Measures one operation against one step of a query. Also gives, by concept, how strongly the operation has it. */
export function signalsOf(place: Place, concepts: Concept[], sweep: Sweep): { signals: Signals; strengths: number[] } {
  const { api, operation } = place
  const { index } = api
  const { step, shares } = sweep
  const found: Found[] = []
  const strengths = concepts.map(() => 0)
  for (const { concept, termId, weight } of sweep.leads.get(api) ?? []) {
    const fields = fieldsOf(index, termId, operation)
    if (fields === 0) continue
    found.push({ concept, termId, weight, fields })
    strengths[concept] = Math.max(strengths[concept] ?? 0, weight * (sweep.strengths[fields] ?? 0))
  }
  const best = (test: (lead: Found, concept: Concept) => unknown): number =>
    found.reduce((most, lead) => {
      const concept = concepts[lead.concept]
      return concept && test(lead, concept) ? Math.max(most, lead.weight) : most
    }, 0)

  const pathTerms = runOf(index.paths, index.pathStarts, operation)
  const resourceTerms = pathTerms.subarray(index.resourceStarts[operation], index.resourceEnds[operation])
  const path = compare(pathTerms, found, place)
  const title = compare(runOf(index.titles, index.titleStarts, operation), found, place)
  const resourceNamed = shareSaid(compare(resourceTerms, found, place))
  const action = ACTIONS[index.actions[operation] ?? 0] ?? 'act'
  const traits = index.traits[operation] ?? 0
  const has = (trait: number): number => (traits & trait ? 1 : 0)
  const writes = isWriting(step.intent)
  const namesField = best(
    ({ fields }, { role }) => fields & FIELD.input && !(fields & FIELD.path) && (role === 'object' || role === 'verb'),
  )

  const signals: Signals = {
    match: strengths.reduce((sum, strength, i) => sum + strength * (shares[i] ?? 0), 0),
    wordsFound: strengths.reduce((sum, strength, i) => sum + (strength > 0 ? (shares[i] ?? 0) : 0), 0),
    resourceNamed,
    titleNamed: shareSaid(title),
    pathUnnamed: Math.sqrt(path.unsaid),
    objectIsResource: best(({ termId }, { isObject }) => isObject && termId === resourceTerms.at(-1)),
    objectInTitle: best(({ fields }, { isObject }) => isObject && fields & FIELD.title),
    phrase: Math.sqrt(Math.max(path.pairs, title.pairs)),
    sameVerb: best(
      ({ fields, concept }, { role }) =>
        fields & FIELD.verb && (role === 'verb' || role === 'genericVerb' || (concept === 0 && step.intent === 'none')),
    ),
    intent: INTENT_FIT[step.intent][action],
    number: numberFit(step.wants, action, has(TRAIT.item) === 1),
    changesField: writes && action === 'update' ? namesField * resourceNamed : 0,
    self: step.self ? has(TRAIT.self) : 0,
    selfUnasked: step.self ? 0 : has(TRAIT.self),
    depth: index.depths[operation] ?? 0,
    placeholders: index.placeholders[operation] ?? 0,
    reach: (Math.log1p(index.reaches[operation] ?? 0) / Math.log(2 + api.size)) * 3,
    plumbing: has(TRAIT.plumbing),
    deprecated: has(TRAIT.deprecated),
  }
  return { signals, strengths }
}
