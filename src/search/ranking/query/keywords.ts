import { editDistance } from '../../../common/nearest.ts'
import type { Term, Vocabulary } from '../indexing/vocabulary.ts'
import { EXPANSION_WEIGHTS, ROLE_WEIGHTS, TUNING } from '../settings.ts'
import { getThesaurus } from '../text/thesaurus.ts'
import { getVerb } from '../text/verbs.ts'
import { isSpaceless, listIdeographs, toStem, toTerm } from '../text/words.ts'
import type { Role, Step, Word } from './types.ts'

const MAX_PHRASE_WORDS = 3
const MAX_KEYWORDS = 20
const MAX_CORRECTIONS = 4

/** A term that a word of the query may mean. `weight` is how likely that is, from 0 to 1. */
interface Expansion {
  term: Term
  weight: number
}

/** A word of the query, with every term of the APIs that it may mean. */
export interface Keyword {
  text: string
  role: Role
  isObject: boolean
  /** How much it counts, by its role and its rarity. */
  importance: number
  expansions: Expansion[]
}

type WeightedTexts = [text: string, weight: number][]

const withWeight = (texts: string[], weight: number): WeightedTexts => texts.map((text) => [text, weight])

export function listSynonyms(phrase: string): WeightedTexts {
  const alternatives = getThesaurus().alternatives.get(phrase) ?? []
  return [...alternatives].map(([text, relation]) => [text, EXPANSION_WEIGHTS[relation]])
}

function listWordForms(term: string, vocabulary: Vocabulary): WeightedTexts {
  const stem = toStem(term)
  if (stem.length < 3) return []
  const samePrefix = vocabulary.listByPrefix(stem.length > 4 ? stem.slice(0, -1) : stem)
  const isForm = (other: string): boolean => other !== term && other.length <= stem.length + 7 && toStem(other) === stem
  const isCompound = (other: string): boolean =>
    other.length >= term.length + 4 &&
    other.startsWith(term) &&
    (vocabulary.has(other.slice(term.length)) || getVerb(other.slice(term.length)) !== undefined)
  return [
    ...withWeight(samePrefix.filter(isForm), EXPANSION_WEIGHTS.form),
    ...withWeight(samePrefix.filter(isCompound), EXPANSION_WEIGHTS.prefix),
  ]
}

/** Lists the names for people who do what the word says, such as `reviewer` for "reviewed" and `stargazer` for "starred". */
function listAgentNouns({ term, isIgnored }: Word, vocabulary: Vocabulary): string[] {
  if (isIgnored || !/^.{3,}(?:ed|ing)$/.test(term)) return []
  return vocabulary.listByPrefix(toStem(term)).filter((other) => /(?:er|or|ee)$/.test(other))
}

/** Guesses what was meant by a word that no API knows. It may be a typo, be cut short, or have another ending. */
function listCorrections({ text, term }: Word, vocabulary: Vocabulary): WeightedTexts {
  if (isSpaceless(term)) return withWeight(listIdeographs(term), EXPANSION_WEIGHTS.related)
  const pickMostCommon = (texts: string[]): string[] =>
    texts
      .flatMap((candidate) => vocabulary.getTerm(candidate) ?? [])
      .sort((a, b) => a.rarity - b.rarity)
      .slice(0, MAX_CORRECTIONS)
      .map((found) => found.text)
  if (text.length >= 4) {
    // MiniSearch counts two swapped letters as two edits.
    const near = vocabulary.listSimilar(term, 2)
    for (const edits of text.length >= 9 ? [1, 2] : [1]) {
      // Changing a letter of a short word mostly gives another word, so there only missing or swapped letters count.
      const isTypo = (candidate: string): boolean =>
        editDistance(term, candidate) <= edits &&
        (text.length > 5 || [...term].every((letter) => candidate.includes(letter)))
      const typos = pickMostCommon(near.filter(isTypo))
      if (typos.length > 0) return withWeight(typos, EXPANSION_WEIGHTS.typo)
    }
  }
  const isEnglishLike = /^[a-z\d]+$/.test(term)
  const start = isEnglishLike ? term : term.slice(0, Math.max(4, term.length - 3))
  const weight = isEnglishLike ? EXPANSION_WEIGHTS.prefix : EXPANSION_WEIGHTS.ending
  return start.length >= 3 ? withWeight(pickMostCommon(vocabulary.listByPrefix(start)), weight) : []
}

function splitCompound(count: number, text: string, isPart: (term: string) => boolean): string[] | undefined {
  if (count === 1) return isPart(toTerm(text)) ? [toTerm(text)] : undefined
  for (let cut = text.length - 4; cut >= 3; cut--) {
    const first = toTerm(text.slice(0, cut))
    const rest = isPart(first) && splitCompound(count - 1, text.slice(cut), isPart)
    if (rest) return [first, ...rest]
  }
  return undefined
}

/** Splits `pr` into "pull request", and `healthcheck` into "health check", if the APIs have those words. */
function splitIntoParts(word: Word, vocabulary: Vocabulary): string[] | undefined {
  const { text, term } = word
  const longForm = getThesaurus().longForms.get(term)
  if (longForm) return longForm.every((part) => vocabulary.getTerm(part)) ? longForm : undefined
  const known = vocabulary.getTerm(term)
  if (known?.inNames || getThesaurus().alternatives.has(term) || isSpaceless(term)) return undefined
  const isPart = (part: string): boolean =>
    Boolean(known ? vocabulary.getTerm(part)?.inNames : vocabulary.getTerm(part))
  return splitCompound(2, text, isPart) ?? splitCompound(3, text, isPart)
}

/** For each word, lists what it may mean with its neighbours: a phrase of the thesaurus, or one compound word. */
function expandPhrases(words: Word[], vocabulary: Vocabulary): WeightedTexts[] {
  const texts = words.map((): WeightedTexts => [])
  for (let start = 0; start < words.length; start++) {
    for (let end = start + 2; end <= Math.min(start + MAX_PHRASE_WORDS, words.length); end++) {
      const phrase = words.slice(start, end)
      const found = listSynonyms(phrase.map(({ term }) => term).join(' '))
      const counted = phrase.flatMap(({ isIgnored }, i) => (isIgnored ? [] : [start + i]))
      const joined = toTerm(phrase.map(({ text }) => text).join(''))
      if (phrase[0]?.isIgnored === false) found.push([joined, EXPANSION_WEIGHTS.same])
      if (counted.length === 2 && phrase.length === 2) found.push(...listWordForms(joined, vocabulary))
      for (const i of counted.length > 0 ? counted : [start]) texts[i]?.push(...found)
    }
  }
  return texts
}

function findExpansions(texts: WeightedTexts, vocabulary: Vocabulary): Expansion[] {
  const weights = new Map<string, number>()
  for (const [text, weight] of texts) weights.set(text, Math.max(weight, weights.get(text) ?? 0))
  return [...weights]
    .flatMap(([text, weight]) => {
      const term = vocabulary.getTerm(text)
      return term ? [{ term, weight }] : []
    })
    .sort((a, b) => b.weight - a.weight)
}

/** Short proper names are not corrected, because they are one letter away from too many words. */
function mayBeMisspelt({ text, term, role, isIgnored, isOptional }: Word): boolean {
  const isNoun = role === 'object' || role === 'scope' || role === 'detail'
  return isNoun && !isIgnored && !(isOptional && text.length < 8) && !getThesaurus().alternatives.has(term)
}

function expandWord(word: Word, otherMeanings: WeightedTexts, isObject: boolean, vocabulary: Vocabulary): Keyword {
  const { text, term, role, isIgnored } = word
  const own: WeightedTexts = isIgnored ? [] : [[term, 1]]
  if (!isIgnored && role !== 'genericVerb' && !word.isQuoted)
    own.push(...listSynonyms(term), ...listWordForms(term, vocabulary))
  let expansions = findExpansions([...own, ...otherMeanings], vocabulary)
  if (expansions.length === 0 && mayBeMisspelt(word))
    expansions = findExpansions(listCorrections(word, vocabulary), vocabulary)
  const rarity = expansions[0]?.term.rarity ?? 1
  // A keyword's importance comes from its best term's rarity, so a more common term must count for less.
  for (const expansion of expansions) expansion.weight *= Math.sqrt(Math.min(1, expansion.term.rarity / rarity))
  const isOutsideNames = expansions.length > 0 && !expansions.some(({ term }) => term.inNames)
  const importance = ROLE_WEIGHTS[role] * rarity ** TUNING.rarityPower * (isOutsideNames ? TUNING.outsideNames : 1)
  return { text, role: expansions.length === 0 && word.isOptional ? 'value' : role, isObject, importance, expansions }
}

/** Finds the terms that each word of a step may mean. A word that no API knows has no expansions. */
export function expandKeywords(step: Step, vocabulary: Vocabulary): Keyword[] {
  const inPhrases = expandPhrases(step.words, vocabulary)
  const asksWho = step.words.some(({ text }) => text === 'who')
  const seen = new Set<string>()
  const keywords: Keyword[] = []
  step.words.forEach((word, i) => {
    if (seen.has(word.term) || keywords.length >= MAX_KEYWORDS) return
    const parts = word.isIgnored ? undefined : splitIntoParts(word, vocabulary)
    const equals = [...(parts ? [word.term] : []), ...(asksWho ? listAgentNouns(word, vocabulary) : [])]
    const otherMeanings = [...withWeight(equals, 1), ...(inPhrases[i] ?? [])]
    for (const term of parts ?? [word.term]) {
      const isObject = word.term === step.object?.term && term === (parts?.at(-1) ?? term)
      const keyword = expandWord({ ...word, term }, otherMeanings, isObject, vocabulary)
      if (word.isIgnored && keyword.expansions.length === 0) continue
      // The verb of "list mailing lists" must not hide the noun.
      if (word.role !== 'genericVerb') seen.add(word.term)
      keywords.push(keyword)
    }
  })
  return keywords
}
