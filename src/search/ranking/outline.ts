import type { Catalog, Operation } from '../../catalog/model.ts'
import { TRAIT } from './index-format.ts'
import { resourceAmong, type Segment } from './path-shape.ts'
import { type Action, isGenericVerb, verbOf } from './verbs.ts'
import { isPlural, splitWords, termsOf, wordSet } from './words.ts'

const TITLE_CHARACTERS = 160
const SELF_SEGMENTS = wordSet('me @me my self myself mine current whoami')
const SELF_WORDING = /\b(?:authenticated|current|logged[- ]in|signed[- ]in) (?:user|account|member)|\bmy\b/i
const SEARCH_PARAMETERS = wordSet('q query search term keyword keywords text')

/** What an operation is called and what it does. */
export interface Outline {
  resource: string[]
  /** The position of `resource` in `path`. */
  resourceStart: number
  /** All the terms of the path, in order. */
  path: string[]
  /** Without a generic verb at its start. */
  title: string[]
  operationId: string[]
  verbs: string[]
  action: Action
  traits: number
}

/** The start of a description, without markup and links. */
export const proseOf = (text: string, length: number): string =>
  text.slice(0, length).replace(/<[^<>]*>|\]\([^()]*\)|https?:\/\/\S+/g, ' ')

function titleOf({ summary, description = '' }: Operation): string {
  const text = proseOf(summary || description, TITLE_CHARACTERS).trim()
  return text.split(/[.。](?:\s|$)|\n\n/, 1)[0] ?? ''
}

/** `pagerules` as `page` and `rule`, where the operation spells it so elsewhere. */
function splitCompound(term: string, spelledOut: string[]): string[] {
  for (let start = 0; term.length > 5 && start < spelledOut.length; start++) {
    let joined = spelledOut[start] ?? ''
    for (
      let end = start + 1;
      joined.length < term.length && term.startsWith(joined) && end < spelledOut.length;
      end++
    ) {
      joined += spelledOut[end]
      if (joined === term) return spelledOut.slice(start, end + 1)
    }
  }
  return [term]
}

function returnsMany(operation: Operation, catalog: Catalog): boolean {
  const schema = operation.response?.content[0]?.schema
  return schema !== undefined && catalog.resolve(schema).type?.includes('array') === true
}

function actionOf(operation: Operation, verbs: string[], isItem: boolean, catalog: Catalog): Action {
  const { method, path } = operation
  const intents = verbs.map((verb) => verbOf(verb)?.intent)
  if (method === 'DELETE') return 'delete'
  if (method === 'PATCH') return 'update'
  if (!operation.write) {
    if (intents.includes('list') || intents.includes('search')) return 'list'
    if (isItem) return 'read'
    return isPlural(splitWords(path.slice(-24)).at(-1) ?? '') || returnsMany(operation, catalog) ? 'list' : 'read'
  }
  const verb = verbs.map(verbOf).find(Boolean)
  if (verb?.intent === 'search') return 'list'
  if (verb?.intent === 'create' && verbs[0] !== 'post') return verb.generic || !isItem ? 'create' : 'act'
  if (verb?.intent === 'add') return 'create'
  if (verb?.intent === 'set') return 'update'
  if (verb?.intent === 'delete' || verb?.intent === 'update') return verb.generic ? verb.intent : 'act'
  if (verb?.generic && (verb.intent === 'read' || verb.intent === 'list')) return verb.intent
  if (method === 'PUT' || (isItem && verb?.intent !== 'act')) return 'update'
  return verb?.intent !== 'act' && isPlural(splitWords(path.slice(-24)).at(-1) ?? '') ? 'create' : 'act'
}

function traitsOf(operation: Operation, segments: Segment[], title: string): number {
  const { method, deprecated, description = '', parameters, write } = operation
  const last = segments.at(-1)
  const isDeprecated = deprecated || /\bdeprecated(?:[:.)\]*]|$)/i.test(`${title}. ${description.slice(0, 200)}`)
  const isSelf = segments.some(({ key }) => SELF_SEGMENTS.has(key)) || SELF_WORDING.test(title)
  const isPlumbing = method === 'HEAD' || method === 'OPTIONS' || (!write && last?.key.startsWith('$'))
  const isFinder = !write && parameters.some(({ name, required }) => required && SEARCH_PARAMETERS.has(name))
  return (
    (isDeprecated ? TRAIT.deprecated : 0) |
    (isSelf ? TRAIT.self : 0) |
    (isPlumbing ? TRAIT.plumbing : 0) |
    (last?.key === '{}' ? TRAIT.item : 0) |
    (isFinder ? TRAIT.finder : 0)
  )
}

export function outlineOf(operation: Operation, segments: Segment[], catalog: Catalog): Outline {
  const titleText = titleOf(operation)
  const title = termsOf(titleText)
  const operationId = termsOf(operation.operationId?.slice(0, TITLE_CHARACTERS) ?? '')
  const spelledOut = [...operationId, ...title]
  const names = segments.flatMap(({ names }) =>
    names.map((terms) => terms.flatMap((term) => splitCompound(term, spelledOut))),
  )
  const traits = traitsOf(operation, segments, titleText)
  const isItem = (traits & TRAIT.item) !== 0
  const pathVerb = isItem || isPlural(operation.path) ? undefined : names.at(-1)?.[0]
  const verbs = [
    ...(pathVerb && verbOf(pathVerb) ? [pathVerb] : []),
    ...title.slice(0, 1),
    ...operationId.filter(isGenericVerb).slice(0, 1),
  ]
  const resource = resourceAmong(names)
  return {
    resource: names[resource] ?? [],
    resourceStart: names.slice(0, Math.max(0, resource)).flat().length,
    path: names.flat(),
    title: title.filter((term, i) => i > 1 || !isGenericVerb(term) || (i === 1 && term !== 'list')),
    operationId,
    verbs,
    action: actionOf(operation, verbs, isItem, catalog),
    traits,
  }
}
