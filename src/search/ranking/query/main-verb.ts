import { editDistance } from '../../../common/nearest.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import { getThesaurus } from '../text/thesaurus.ts'
import { getVerb, type Verb } from '../text/verbs.ts'
import { isPlural, isStopWord, toTerm, toWordSet } from '../text/words.ts'
import type { Token } from './tokens.ts'

const PARTICLES = toWordSet('up off out down back')
const QUESTION_WORDS = toWordSet('what which who whose where when is are was were does did has have how')
const OBJECT_OPENERS = toWordSet('a an the my our your their this these all every some someone it them another')
const VERB_MODIFIERS = toWordSet('force bulk batch mass hard soft squash rebase')
const NOT_ADVERBS = toWordSet('apply reply supply family assembly anomaly hourly daily nightly weekly monthly yearly')
/** Words that may come before the verb, as in "endpoint to list orders". */
const PREAMBLE = toWordSet('endpoint api way able help try trying just only lets auto')
const listPhrases = (phrases: string, verb: Verb): [string, Verb][] =>
  phrases.split(', ').map((phrase) => [phrase, verb])
/** Verbs that mean something else in a query than in an operation's title, or with the next word. */
const PHRASAL_VERBS = new Map([
  ...listPhrases('give me, find out', { intent: 'read', isGeneric: true }),
  ...listPhrases('give', { intent: 'add', isGeneric: true }),
  ...listPhrases('let', { intent: 'set', isGeneric: true }),
  ...listPhrases('set up, spin up, kick off, take a', { intent: 'create', isGeneric: true }),
  ...listPhrases('sign up, back up, comment on, react to', { intent: 'create', isGeneric: false }),
  ...listPhrases('get rid, tear down, take off, take out, take down, lift', { intent: 'delete', isGeneric: true }),
  ...listPhrases('undo', { intent: 'delete', isGeneric: false }),
  ...listPhrases('log in, sign in', { intent: 'act', isGeneric: false }),
])
const COMMON_VERBS = 'list create update delete remove search retrieve cancel upload download enable disable'.split(' ')
const NEVER_NOUNS = toWordSet('get create add update delete remove describe')
const UNKNOWN_VERB: Verb = { intent: 'act', isGeneric: false }

/** Whether a word is built like a verb, as `redeploy`, `unpin` and `anonymize` are. */
const looksLikeVerb = (word: string): boolean =>
  /^.{3,}(?:i[sz]e|ify)$/.test(word) ||
  (/^(?:re|un|de|auto)/.test(word) && getVerb(word.replace(/^(?:re|un|de|auto)/, '')) !== undefined)

/** Returns the verb at `position`: a known verb, or any word that an object follows, as in "label a pod". */
export function readVerbAt(tokens: Token[], position: number): Verb | undefined {
  const [token, next] = [tokens[position], tokens[position + 1]?.text ?? '']
  if (!token || token.kind || isStopWord(token.text)) return undefined
  const { text } = token
  // "orders" is a noun, but "returns an order" starts with a verb.
  const isNoun = position > 0 ? !/^(?:an?|the)$/.test(next) : /^(?:|of|for|in|by|from|with)$/.test(next)
  if (isPlural(text) && isNoun) return undefined
  const phrasal = PHRASAL_VERBS.get(`${text} ${next}`) ?? PHRASAL_VERBS.get(text)
  if (phrasal) return phrasal
  const known = getVerb(toTerm(text))
  if (known) return known.intent === 'act' && isPlural(text) && !OBJECT_OPENERS.has(next) ? undefined : known
  return OBJECT_OPENERS.has(next) || PARTICLES.has(next) || looksLikeVerb(text) ? UNKNOWN_VERB : undefined
}

/** Whether the word says how the verb after it is done, as in "permanently delete" and "bulk update". */
export function isAdverb(tokens: Token[], position: number): boolean {
  const text = tokens[position]?.text ?? ''
  const saysHow = VERB_MODIFIERS.has(text) || (text.length > 4 && text.endsWith('ly') && !NOT_ADVERBS.has(text))
  return saysHow && readVerbAt(tokens, position + 1) !== undefined
}

/** Reads "turn the light off" as "turn off the light", unless the particle ends a phrase, as in "money back". */
export function moveParticleToVerb(verb: number, tokens: Token[]): Token[] {
  const particle = tokens.findIndex(({ text }, i) => i > verb && i <= verb + 4 && PARTICLES.has(text))
  const token = tokens[particle]
  const isPhrase = getThesaurus().alternatives.has(`${toTerm(tokens[particle - 1]?.text ?? '')} ${token?.text}`)
  return token && !isPhrase ? tokens.toSpliced(particle, 1).toSpliced(verb + 1, 0, token) : tokens
}

/** Reads "stop following" as "unfollow" and "undo deleting" as "undelete", so that the opposite is not found. */
export function mergeUndoing(tokens: Token[]): Token[] {
  const [first, second = ''] = tokens.map(({ text }) => text)
  if (!second.endsWith('ing') || (first !== 'stop' && first !== 'undo')) return tokens
  const forms = [second.slice(0, -3), `${second.slice(0, -3)}e`, second.slice(0, -4)]
  const opposite = forms.map((verb) => `un${verb}`).find((verb) => getVerb(verb))
  return opposite ? tokens.toSpliced(0, 2, { text: opposite }) : tokens
}

/** Corrects a common verb at the start that has two letters swapped or one left out, as in "craete user". */
export function correctVerbTypo(tokens: Token[], vocabulary: Vocabulary): Token[] {
  const text = tokens[0]?.text ?? ''
  if (tokens.length < 2 || text.length < 4 || getVerb(toTerm(text)) || vocabulary.getTerm(toTerm(text))?.inNames)
    return tokens
  const isTypoOf = (verb: string): boolean =>
    text.length <= verb.length && [...text].every((letter) => verb.includes(letter)) && editDistance(text, verb) === 1
  const meant = COMMON_VERBS.find(isTypoOf)
  return meant ? tokens.with(0, { text: meant }) : tokens
}

export function isQuestion(tokens: Token[]): boolean {
  const [first = '', second = ''] = tokens.map(({ text }) => text)
  return QUESTION_WORDS.has(first) && !(first === 'how' && /^(?:to|do|can|would)$/.test(second))
}

/** The main verb usually comes first. In a query written like a command line, such as "orders list", it comes later. */
export function findMainVerb(tokens: Token[]): { position: number; verb: Verb } | undefined {
  if (isQuestion(tokens)) return undefined
  const first = tokens.findIndex(
    ({ text }, i) =>
      text !== '' &&
      !isStopWord(text) &&
      !PREAMBLE.has(text) &&
      !isAdverb(tokens, i) &&
      !(text === 'like' && tokens[i + 1]?.text === 'to'),
  )
  // After "my" or "the", a word such as "schedule" is a noun.
  const leading = OBJECT_OPENERS.has(tokens[first - 1]?.text ?? '') ? undefined : readVerbAt(tokens, first)
  if (leading) return { position: first, verb: leading }
  const isCommand = tokens.every(({ text, kind }) => kind || !isStopWord(text))
  const inner = isCommand ? tokens.findIndex(({ text, kind }) => !kind && NEVER_NOUNS.has(text)) : -1
  const position = inner < 0 ? tokens.length - 1 : inner
  const verb = isCommand || tokens.length <= 3 ? readVerbAt(tokens, position) : undefined
  return verb && (verb.isGeneric || verb.intent === 'act') ? { position, verb } : undefined
}
