import { mentionsChange, NOUN_LIKE_VERBS, splitWords } from '../../catalog/state-words.ts'
import type { Tool } from './tools.ts'

/** `query` and `fetch` are left out: a query language can often write, and a fetch can reach any address. */
const READ_VERBS = new Set(['get', 'list', 'search', 'find', 'read', 'retrieve', 'describe', 'lookup', 'show', 'count'])
/** A name may start with the server's own, as in `slack_list_channels`. */
const MAX_PREFIX_WORDS = 2
const JOINS_ACTIONS = /^(and|or|then)$/

/**
 * Whether a tool that is not marked either way looks as if it only reads: its name says so, and neither its name nor
 * the start of its description says otherwise. Any doubt means no.
 */
export function looksReadOnly({ name, description = '', annotations }: Tool): boolean {
  if (annotations?.readOnlyHint !== undefined || annotations?.destructiveHint) return false
  const words = splitWords(name)
  const verbAt = words.findIndex((word) => READ_VERBS.has(word))
  if (verbAt < 0 || verbAt > MAX_PREFIX_WORDS) return false
  const hasOtherVerb =
    words.slice(0, verbAt).some((word) => NOUN_LIKE_VERBS.has(word)) || words.some((word) => JOINS_ACTIONS.test(word))
  const [opening = ''] = description.slice(0, 500).split(/[.!\n]\s/)
  return !hasOtherVerb && ![...words, ...splitWords(opening)].some(mentionsChange)
}
