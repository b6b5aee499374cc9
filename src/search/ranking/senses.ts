import { editDistance } from '../../common/nearest.ts'
import type { Term, Vocabulary } from './lexicon.ts'
import type { Step } from './query.ts'
import type { Role, Word } from './query-word.ts'
import { ROLE_WEIGHTS, SENSE_WEIGHTS, TUNING } from './settings.ts'
import { thesaurus } from './thesaurus.ts'
import { verbOf } from './verbs.ts'
import { ideographsOf, isSpaceless, rootOf, termOf } from './words.ts'

const LONGEST_PHRASE = 3
const MOST_CONCEPTS = 20
const MOST_GUESSES = 4

/** A term that a word of the query may mean, and how surely, from 0 to 1. */
interface Sense {
  term: Term
  weight: number
}

/** A word of the query, with every term of the APIs that it may mean. */
export interface Concept {
  text: string
  role: Role
  isObject: boolean
  /** Its share of the query. */
  importance: number
  senses: Sense[]
}

type Guesses = [text: string, weight: number][]

const weighed = (texts: string[], weight: number): Guesses => texts.map((text) => [text, weight])

function alternativesOf(phrase: string): Guesses {
  return [...(thesaurus().alternatives.get(phrase) ?? [])].map(([text, relation]) => [text, SENSE_WEIGHTS[relation]])
}

function formsOf(term: string, vocabulary: Vocabulary): Guesses {
  const root = rootOf(term)
  if (root.length < 3) return []
  const kin = vocabulary.startingWith(root.length > 4 ? root.slice(0, -1) : root)
  const isForm = (other: string): boolean => other !== term && other.length <= root.length + 7 && rootOf(other) === root
  const isCompound = (other: string): boolean =>
    term.length >= 3 &&
    other.length >= term.length + 4 &&
    other.startsWith(term) &&
    (vocabulary.has(other.slice(term.length)) || verbOf(other.slice(term.length)) !== undefined)
  return [...weighed(kin.filter(isForm), SENSE_WEIGHTS.form), ...weighed(kin.filter(isCompound), SENSE_WEIGHTS.part)]
}

/** For a word that no API knows: a slip of the fingers, a word cut short, or another ending. */
function repairsOf({ text, term }: Word, vocabulary: Vocabulary): Guesses {
  if (isSpaceless(term)) return weighed(ideographsOf(term), SENSE_WEIGHTS.related)
  const commonest = (texts: string[]): string[] =>
    texts
      .flatMap((candidate) => vocabulary.term(candidate) ?? [])
      .sort((a, b) => a.rarity - b.rarity)
      .slice(0, MOST_GUESSES)
      .map((found) => found.text)
  if (text.length >= 4) {
    // MiniSearch counts two swapped letters as two edits.
    const near = vocabulary.near(term, 2)
    for (const edits of text.length >= 9 ? [1, 2] : [1]) {
      // Among short words, one changed letter mostly gives another word.
      const isSlip = (candidate: string): boolean =>
        editDistance(term, candidate) <= edits &&
        (text.length > 5 || [...term].every((letter) => candidate.includes(letter)))
      const typos = commonest(near.filter(isSlip))
      if (typos.length > 0) return weighed(typos, SENSE_WEIGHTS.typo)
    }
  }
  const isEnglishLike = /^[a-z\d]+$/.test(term)
  const start = isEnglishLike ? term : term.slice(0, Math.max(4, term.length - 3))
  return start.length >= 3
    ? weighed(commonest(vocabulary.startingWith(start)), isEnglishLike ? SENSE_WEIGHTS.prefix : SENSE_WEIGHTS.ending)
    : []
}

function cutInto(count: number, text: string, isPart: (term: string) => boolean): string[] | undefined {
  if (count === 1) return isPart(termOf(text)) ? [termOf(text)] : undefined
  for (let cut = text.length - 4; cut >= 3; cut--) {
    const first = termOf(text.slice(0, cut))
    const rest = isPart(first) && cutInto(count - 1, text.slice(cut), isPart)
    if (rest) return [first, ...rest]
  }
  return undefined
}

/** `pr` as "pull request", and `healthcheck` as "health check" where the APIs write it so. Each part may also mean the whole. */
function partsOf(word: Word, vocabulary: Vocabulary): string[] | undefined {
  const { text, term } = word
  const expansion = thesaurus().expansions.get(term)
  if (expansion) return expansion.every((part) => vocabulary.term(part)) ? expansion : undefined
  const known = vocabulary.term(term)
  if (known?.inNames || thesaurus().alternatives.has(term) || isSpaceless(term)) return undefined
  const isPart = (part: string): boolean => Boolean(known ? vocabulary.term(part)?.inNames : vocabulary.term(part))
  return cutInto(2, text, isPart) ?? cutInto(3, text, isPart)
}

/** By word: what it may mean together with its neighbours, as a phrase of the thesaurus or written as one word. */
function phraseGuesses(words: Word[], vocabulary: Vocabulary): Guesses[] {
  const guesses = words.map((): Guesses => [])
  for (let start = 0; start < words.length; start++) {
    for (let end = start + 2; end <= Math.min(start + LONGEST_PHRASE, words.length); end++) {
      const phrase = words.slice(start, end)
      const found = alternativesOf(phrase.map(({ term }) => term).join(' '))
      const spoken = phrase.flatMap(({ silent }, i) => (silent ? [] : [start + i]))
      const joined = termOf(phrase.map(({ text }) => text).join(''))
      if (phrase[0]?.silent === false) found.push([joined, SENSE_WEIGHTS.same])
      if (spoken.length === 2 && phrase.length === 2) found.push(...formsOf(joined, vocabulary))
      for (const i of spoken.length > 0 ? spoken : [start]) guesses[i]?.push(...found)
    }
  }
  return guesses
}

function sensesOf(guesses: Guesses, vocabulary: Vocabulary): Sense[] {
  const weights = new Map<string, number>()
  for (const [text, weight] of guesses) weights.set(text, Math.max(weight, weights.get(text) ?? 0))
  return [...weights]
    .flatMap(([text, weight]) => {
      const term = vocabulary.term(text)
      return term ? [{ term, weight }] : []
    })
    .sort((a, b) => b.weight - a.weight)
}

/** A short name is one letter away from too many words. */
function mayBeMisspelt({ text, term, role, silent, isOptional }: Word): boolean {
  const isFree = role === 'object' || role === 'scope' || role === 'detail'
  return isFree && !silent && !(isOptional && text.length < 8) && !thesaurus().alternatives.has(term)
}

function conceptOf(
  word: Word,
  inPhrase: Guesses,
  isObject: boolean,
  vocabulary: Vocabulary,
): Concept {
  const { text, term, role, silent } = word
  const own: Guesses = silent ? [] : [[term, 1]]
  if (!silent && role !== 'genericVerb' && !word.isQuoted)
    own.push(...alternativesOf(term), ...formsOf(term, vocabulary))
  let senses = sensesOf([...own, ...inPhrase], vocabulary)
  if (senses.length === 0 && mayBeMisspelt(word)) senses = sensesOf(repairsOf(word, vocabulary), vocabulary)
  const rarity = senses[0]?.term.rarity ?? 1
  // A common synonym of a rare word tells no more than any common word.
  for (const sense of senses) sense.weight *= Math.sqrt(Math.min(1, sense.term.rarity / rarity))
  const isNameless = senses.length > 0 && !senses.some(({ term }) => term.inNames)
  const importance = ROLE_WEIGHTS[role] * rarity ** TUNING.rarityPower * (isNameless ? TUNING.nameless : 1)
  return { text, role: senses.length === 0 && word.isOptional ? 'value' : role, isObject, importance, senses }
}

/** What the words of a step may mean. A word that no API knows has no senses. */
export function conceptsOf(step: Step, vocabulary: Vocabulary): Concept[] {
  const inPhrases = phraseGuesses(step.words, vocabulary)
  const seen = new Set<string>()
  const concepts: Concept[] = []
  step.words.forEach((word, i) => {
    if (seen.has(word.term) || concepts.length >= MOST_CONCEPTS) return
    const parts = word.silent ? undefined : partsOf(word, vocabulary)
    for (const term of parts ?? [word.term]) {
      const isObject = word.term === step.object?.term && term === (parts?.at(-1) ?? term)
      const concept = conceptOf(
        { ...word, term },
        [...(inPhrases[i] ?? []), ...(parts ? weighed([word.term], 1) : [])],
        isObject,
        vocabulary,
      )
      if (word.silent && concept.senses.length === 0) continue
      seen.add(word.term)
      concepts.push(concept)
    }
  })
  return concepts
}
