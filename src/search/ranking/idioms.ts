import { asPhrasalVerb } from './phrasal-verbs.ts'
import { thesaurus } from './thesaurus.ts'
import type { Token } from './tokens.ts'
import { verbOf } from './verbs.ts'
import { isStopWord, termOf, wordSet } from './words.ts'

export const PARTICLES = wordSet('up off out down back')
const ARTICLES = wordSet('a an the')
const STATES = wordSet(`
  private public visible invisible hidden active inactive default primary available unavailable required optional
  readonly bigger larger smaller permanent admin owner`)
const RIGHTS = wordSet('access permission permissions right rights role roles privilege privileges')
const LIGHT_VERBS = wordSet('make take save keep do perform')
const ENDINGS = wordSet('stop quit')
const AMOUNTS = wordSet('more less fewer')

type Idiom = (tokens: Token[], texts: string[]) => Token[] | undefined

/** "make a project private", "make a member an admin", "give a server more memory"; but "make them a new list" creates. */
const asChange: Idiom = (tokens, texts) => {
  const isOutcome = (text: string, i: number): boolean =>
    i > 1 && !ARTICLES.has(texts[i - 1] ?? '') && (ARTICLES.has(text) || STATES.has(text))
  const at = texts[0] === 'make' ? texts.findIndex(isOutcome) : texts.findIndex((text) => AMOUNTS.has(text))
  if (at < 2 || (texts[0] !== 'make' && texts[0] !== 'give') || texts[1] === 'me') return undefined
  if (texts[at + 1] === 'new')
    return [{ text: 'create' }, ...tokens.slice(at), { text: 'with' }, ...tokens.slice(1, at)]
  if (texts.slice(2, at).some(isStopWord)) return undefined
  return [{ text: 'change' }, ...tokens.slice(at), { text: 'of' }, ...tokens.slice(1, at)]
}

/** "give a user write access to a folder" as "add access to a folder, with a user, write". */
const asGrant: Idiom = (tokens, texts) => {
  if (texts[0] !== 'give' || texts[1] === 'me') return undefined
  const right = texts.findIndex((text) => RIGHTS.has(text))
  if (right < 0) return texts.includes('to') ? tokens.with(0, { text: 'assign' }) : undefined
  return [{ text: 'grant' }, ...tokens.slice(right), { text: 'with' }, ...tokens.slice(1, right)]
}

/** "stop following an artist" as "unfollow an artist"; with no such verb, whatever is being done is removed. */
const asUndoing: Idiom = (tokens, [first = '', second = '']) => {
  const undone = `un${second.replace(/ing$/, '')}`
  const text = [undone, `${undone}e`, undone.slice(0, -1)].find((verb) => verbOf(termOf(verb)))
  if (!ENDINGS.has(first) || !second.endsWith('ing')) return undefined
  return text ? [{ text }, ...tokens.slice(2)] : tokens.with(0, { text: first, meaning: 'cancel' })
}

/** "undo deleting a file" as "restore a file". */
const asRestoring: Idiom = (tokens, [first, second = '']) =>
  first === 'undo' && /^(?:delet|remov|trash)/.test(second) ? [{ text: 'restore' }, ...tokens.slice(2)] : undefined

/** "send the invitation again" as "resend the invitation". */
const asRepeat: Idiom = (tokens, [first = '', ...rest]) =>
  rest.at(-1) === 'again' && verbOf(`re${first}`) ? [{ text: `re${first}` }, ...tokens.slice(1, -1)] : undefined

/** "make a copy of a file" as "copy a file". */
const asOwnVerb: Idiom = (tokens, [first = '', article = '', noun = '', next]) =>
  LIGHT_VERBS.has(first) && ARTICLES.has(article) && verbOf(noun)?.intent === 'act' && next === 'of'
    ? [{ text: noun }, ...tokens.slice(4)]
    : undefined

const IDIOMS = [asPhrasalVerb, asOwnVerb, asChange, asGrant, asUndoing, asRestoring, asRepeat]

/** A step in the plain form of verb, object and scope, where it is worded in a common other way. */
export function inPlainWords(tokens: Token[]): Token[] {
  const texts = tokens.map(({ text }) => text)
  for (const idiom of IDIOMS) {
    const plain = idiom(tokens, texts)
    if (plain) return plain
  }
  return tokens
}

/** "turn the light off" as "turn off the light", unless the particle ends a phrase, as in "money back". */
export function withParticleAfter(verb: number, tokens: Token[]): Token[] {
  const particle = tokens.findIndex(({ text }, i) => i > verb && i <= verb + 4 && PARTICLES.has(text))
  const token = tokens[particle]
  const isPhrase = thesaurus().alternatives.has(`${termOf(tokens[particle - 1]?.text ?? '')} ${token?.text}`)
  return token && !isPhrase ? tokens.toSpliced(particle, 1).toSpliced(verb + 1, 0, token) : tokens
}
