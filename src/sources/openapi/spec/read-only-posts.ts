import type { Operation } from '../../../catalog/model.ts'
import { FETCH_VERBS, listStems, mentionsChange, READ_VERBS, splitWords } from '../../../catalog/state-words.ts'
import { isVerb, LEAD_IN } from './state-change.ts'

/** "List an item" may mean putting it up for sale, so "list" counts as a read only before a plural or "all". */
const LIST_ONE = /^lists? (?!.*(\w\ws|all)\b)/i

/** Such an operation, like Azure's `listKeys`, is often a POST because it hands out access. */
const GRANTS_ACCESS = /^(keys?|strings?|urls?|uris?|links?|access)$/

const isFetchVerb = (word?: string): boolean => listStems(word).some((stem) => FETCH_VERBS.has(stem))

function opensWithReadVerb(sentence: string): boolean {
  const [first] = splitWords(sentence.replace(LEAD_IN, ''))
  return first === undefined || listStems(first).some((stem) => READ_VERBS.has(stem))
}

/**
 * Whether the spec shows that a POST only reads: its path and its prose both say so, and nothing says otherwise.
 * A false positive would send a write without approval, so any doubt means no. `statuses` are those of its responses.
 */
export function looksReadOnly(operation: Operation, statuses: string[]): boolean {
  const { method, path, operationId = '', summary, description, response } = operation
  if (method !== 'POST' || !response?.content.length || path.endsWith('}')) return false
  if (statuses.includes('201') || statuses.includes('202')) return false
  const prose = [summary, description].flatMap((text) => text?.slice(0, 1000) ?? [])
  const opening = prose[0]?.replace(LEAD_IN, '') ?? ''
  const [first] = splitWords(opening)
  const action = splitWords(path.split(/[/:]/).findLast(Boolean) ?? '')
  const id = splitWords(operationId.slice(-200)).filter((word) => word !== 'post')

  const saysFetch = isFetchVerb(first) && !LIST_ONE.test(opening)
  // The path must end in the verb itself: `/searches` and `/lists` are collections that a POST adds to.
  const isNamedFetch = [action[0], action.at(-1)].some((word) => FETCH_VERBS.has(word ?? ''))
  // Specs made from gRPC services repeat the method's name, as in "Range gets the keys".
  const [subject = '', verb = ''] = opening.split(' ', 2)
  const isGrpcFetch = subject === operationId.replace(/^.*_|\d+$/g, '') && /^(gets|lists|retrieves)$/.test(verb)
  if (!(saysFetch && isNamedFetch) && !isGrpcFetch) return false

  // No list of words knows every way to describe an effect, so each further sentence must itself describe a read.
  const sentences = prose.flatMap((text) => text.split(/[.;!]\s+/))
  if (!sentences.slice(1).every(opensWithReadVerb)) return false

  const words = [...splitWords(path.replace(/\{[^}]*\}/g, '')), ...id, ...prose.flatMap(splitWords)]
  return (
    ![...action, ...id].some(isVerb) && !action.some((word) => GRANTS_ACCESS.test(word)) && !words.some(mentionsChange)
  )
}
