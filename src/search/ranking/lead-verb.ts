import type { Token } from './tokens.ts'
import { type Verb, verbOf } from './verbs.ts'
import { isPlural, isStopWord, termOf, wordSet } from './words.ts'

const QUESTION_WORDS = wordSet('what which who whose where when is are was were does did has have how')
const OBJECT_STARTS = wordSet('a an the my our your their this these all every some someone it them another')
const PREAMBLE = wordSet('endpoint api way able help try trying just only lets auto automatically partially manually')
const UNLISTED: Verb = { intent: 'act', generic: false }

/** `redeploy`, `unpin`, `anonymize` */
const isBuiltLikeVerb = (word: string): boolean =>
  /^.{3,}(?:i[sz]e|ify)$/.test(word) ||
  (/^(?:re|un|de|auto)/.test(word) && verbOf(word.replace(/^(?:re|un|de|auto)/, '')) !== undefined)

/** The verb at `position`, if there is one: a known verb, or any word that an object follows, as in "label a pod". */
export function verbAt(tokens: Token[], position: number): Verb | undefined {
  const [token, next] = [tokens[position], tokens[position + 1]?.text ?? '']
  if (!token || token.kind || isStopWord(token.text)) return undefined
  const { text } = token
  // "orders" is a noun, but "returns an order" starts with a verb.
  if (isPlural(text) && (position > 0 || next === '' || /^(?:of|for|in|by|from|with)$/.test(next))) return undefined
  if (text === 'give' && next !== 'me' && next !== 'us') return { intent: 'add', generic: true }
  if (text === 'let') return { intent: 'set', generic: true }
  if (text === 'get' && next === 'notified') return { intent: 'create', generic: true }
  const known = verbOf(termOf(text))
  if (known) return known.intent === 'act' && isPlural(text) ? undefined : known
  return OBJECT_STARTS.has(next) || isBuiltLikeVerb(text) ? UNLISTED : undefined
}

export function isQuestion(tokens: Token[]): boolean {
  const [first = '', second = ''] = tokens.map(({ text }) => text)
  return QUESTION_WORDS.has(first) && !(first === 'how' && /^(?:to|do|can|would)$/.test(second))
}

/** The verb leads or, as in a command line, comes last. */
export function leadVerbOf(tokens: Token[]): { position: number; verb: Verb } | undefined {
  if (isQuestion(tokens)) return undefined
  const first = tokens.findIndex(({ text }) => text !== '' && !isStopWord(text) && !PREAMBLE.has(text))
  // After "my" or "the", a word such as "schedule" is a noun.
  const leading = OBJECT_STARTS.has(tokens[first - 1]?.text ?? '') ? undefined : verbAt(tokens, first)
  if (leading) return { position: first, verb: leading }
  const last = tokens.length - 1
  const closing = tokens.length <= 3 ? verbAt(tokens, last) : undefined
  return closing && (closing.generic || closing.intent === 'act') ? { position: last, verb: closing } : undefined
}
