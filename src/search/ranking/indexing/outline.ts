import type { Catalog, Operation } from '../../../catalog/model.ts'
import { memoize } from '../memoize.ts'
import { findResourceIndex, type Segment } from '../text/paths.ts'
import { type Action, getVerb, isGenericVerb } from '../text/verbs.ts'
import { extractTerms, stripMarkup, toWordSet } from '../text/words.ts'
import { TRAIT } from './format.ts'

const MAX_TITLE_LENGTH = 160
/** "The current user" stays in a title only if it comes this early, since "List keys for the current user" is about keys. */
const MAX_SELF_OFFSET = 10
const SELF_SEGMENTS = toWordSet('me @me my self myself mine current whoami')
const SELF_WORDING = /\b(?:authenticated|current|logged[- ]in|signed[- ]in) (?:user|account|member)|\bmy\b/i
const DEPRECATED_WORDING = /(?<!\b(?:parameter|field|property|option|header)s? (?:is|are) )\bdeprecated(?:[:.)\]*]|$)/i
const SEARCH_PARAMETERS = toWordSet('q query search term keyword keywords text name title')

/** What an operation is called and what it does. */
export interface Outline {
  /** All the terms of the path, in order. */
  path: string[]
  /** Those of them that name what the path is about, and where they start. */
  resource: string[]
  resourceStart: number
  /** Without a generic verb at its start. */
  title: string[]
  operationId: string[]
  verbs: string[]
  action: Action
  traits: number
}

export type OutlineReader = (operation: Operation, segments: Segment[]) => Outline

function readTitle(text: string): { firstTerm: string | undefined; terms: string[]; traits: number } {
  const sentence =
    stripMarkup(text, MAX_TITLE_LENGTH)
      .trim()
      .split(/[.。](?:\s|$)|\n\n/, 1)[0] ?? ''
  const terms = extractTerms(sentence.replace(SELF_WORDING, (words, at) => (at > MAX_SELF_OFFSET ? '' : words)))
  // The start of a title such as "Get a list of orders" says only what the action does.
  const isLeadIn = (term: string, i: number): boolean =>
    (i === 0 && isGenericVerb(term)) || (i === 1 && term === 'list')
  return {
    firstTerm: terms[0],
    terms: terms.filter((term, i) => !isLeadIn(term, i)),
    traits: (SELF_WORDING.test(sentence) ? TRAIT.self : 0) | (DEPRECATED_WORDING.test(sentence) ? TRAIT.deprecated : 0),
  }
}

/** Splits `pagerule` into `page` and `rule`, if `spelledOut` has those terms in a row. */
function splitCompound(term: string, spelledOut: string[]): string[] | undefined {
  for (let start = 0; start < spelledOut.length; start++) {
    let joined = spelledOut[start] ?? ''
    for (let end = start + 1; end < spelledOut.length && term.startsWith(joined); end++) {
      joined += spelledOut[end]
      if (joined === term) return spelledOut.slice(start, end + 1)
    }
  }
  return undefined
}

/** Returns the verb that ends a path. A plural that stands alone is a noun, as in `/posts`. */
function findPathVerb(last: Segment | undefined): string | undefined {
  const [first, ...rest] = last?.names.at(-1) ?? []
  if (first === undefined || !getVerb(first)) return undefined
  return !last?.isPlural || (rest.length > 0 && isGenericVerb(first)) ? first : undefined
}

function classifyRead(operation: Operation, last: Segment | undefined, verbs: string[], catalog: Catalog): Action {
  const intents = verbs.map((verb) => getVerb(verb)?.intent)
  if (intents.includes('list')) return 'list'
  if (last?.key === '{}') return 'read'
  if (intents.includes('search')) return 'list'
  const schema = operation.response?.content[0]?.schema
  return last?.isPlural || (schema && catalog.resolve(schema).type?.includes('array')) ? 'list' : 'read'
}

/** A POST or PUT may do anything, so its own verb counts before its method. */
function classifyWrite(method: string, last: Segment | undefined, verbs: string[]): Action {
  if (method === 'DELETE') return 'delete'
  if (method === 'PATCH') return 'update'
  const isItem = last?.key === '{}'
  const { intent, isGeneric } = verbs.map(getVerb).find(Boolean) ?? {}
  if (intent === 'search') return 'list'
  if (intent === 'create' && verbs[0] !== 'post') return isGeneric || !isItem ? 'create' : 'act'
  if (intent === 'add') return 'create'
  if (intent === 'set') return 'update'
  if (intent === 'delete' || intent === 'update') return isGeneric ? intent : 'act'
  if (isGeneric && (intent === 'read' || intent === 'list')) return intent
  if (method === 'PUT' || (isItem && intent !== 'act')) return 'update'
  return intent !== 'act' && last?.isPlural ? 'create' : 'act'
}

function detectTraits({ method, deprecated, description, parameters, write }: Operation, segments: Segment[]): number {
  const last = segments.at(-1)
  const isAuxiliary = method === 'HEAD' || method === 'OPTIONS' || (!write && last?.key.startsWith('$'))
  const saysSearch = segments.some(({ key }) => /search|lookup|autocomplete/.test(key))
  const needsText = parameters.some(
    ({ name, in: location, required }) => required && location === 'query' && SEARCH_PARAMETERS.has(name),
  )
  const isSearch = write ? method === 'POST' && /search$|^search/.test(last?.key ?? '') : saysSearch || needsText
  const cannotSupplyIds = write
    ? !/list|search|query|get/.test(last?.key ?? '')
    : parameters.some(
        ({ name, in: location, required }) => required && location === 'query' && /^ids?(\[\])?$/.test(name),
      )
  return (
    (cannotSupplyIds ? TRAIT.cannotSupplyIds : 0) |
    (deprecated || (description && DEPRECATED_WORDING.test(description.slice(0, 200))) ? TRAIT.deprecated : 0) |
    (segments.some(({ key }) => SELF_SEGMENTS.has(key)) ? TRAIT.self : 0) |
    (isAuxiliary ? TRAIT.auxiliary : 0) |
    (last?.key === '{}' ? TRAIT.item : 0) |
    (last?.isPlural ? TRAIT.plural : 0) |
    (isSearch ? TRAIT.search : 0)
  )
}

/** Pass the shortest paths first, so that a compound that one of them spells out is also split in the paths below it. */
export function createOutlineReader(catalog: Catalog): OutlineReader {
  const getTitle = memoize(readTitle)
  const compounds = new Map<string, string[]>()

  return (operation, segments) => {
    const { method, write } = operation
    const title = getTitle(operation.summary || operation.description || '')
    const operationId = extractTerms(operation.operationId?.slice(0, MAX_TITLE_LENGTH) ?? '')
    const names: string[][] = []
    for (const segment of segments) {
      // The `me` of `/me/keys` is recorded as a trait, and left out of the name.
      if (segment === segments.at(-1) || !SELF_SEGMENTS.has(segment.key)) names.push(...segment.names)
    }
    const last = segments.at(-1)
    const pathVerb = findPathVerb(last)
    // In `/chat.delete` and `/ListTables`, the verb is what the operation does and no part of its name.
    if (pathVerb && isGenericVerb(pathVerb) && names.flat().length > 1) names.push(names.pop()?.slice(1) ?? [])
    // `POST /servers/{id}/actions` takes its verb in the body.
    const isDispatcher = method === 'POST' && names.length > 1 && last?.key === 'actions'
    const resourceAt = findResourceIndex(isDispatcher ? names.slice(0, -1) : names)
    for (const term of names[resourceAt] ?? []) {
      const parts = term.length > 5 && (splitCompound(term, operationId) ?? splitCompound(term, title.terms))
      if (parts) compounds.set(term, parts)
    }

    const path: string[] = []
    let [resourceStart, resourceEnd] = [0, 0]
    names.forEach((name, at) => {
      if (at === resourceAt) resourceStart = path.length
      for (const term of name) path.push(...(compounds.get(term) ?? [term]))
      if (at === resourceAt) resourceEnd = path.length
    })

    const verbs = [pathVerb, title.firstTerm, operationId.find(isGenericVerb)].filter((verb) => verb !== undefined)
    const action = write ? classifyWrite(method, last, verbs) : classifyRead(operation, last, verbs, catalog)
    return {
      path,
      resource: path.slice(resourceStart, resourceEnd),
      resourceStart,
      title: title.terms,
      operationId,
      verbs,
      action: isDispatcher ? 'act' : action,
      traits: title.traits | detectTraits(operation, segments),
    }
  }
}
