import type { SearchedApi } from '../types.ts'
import { FIELD, runOf } from './index-format.ts'
import type { Vocabulary } from './lexicon.ts'
import { thesaurus } from './thesaurus.ts'
import type { Token } from './tokens.ts'
import { verbOf } from './verbs.ts'
import { isStopWord, splitWords, termOf } from './words.ts'

const LONGEST_NAME = 6

const keyOf = (name: string): string => splitWords(name).join('')

function isCommonWord(word: string): boolean {
  const term = termOf(word)
  return (
    word.length < 3 ||
    term === 'api' ||
    isStopWord(word) ||
    verbOf(term) !== undefined ||
    thesaurus().alternatives.has(term)
  )
}

/** Whether `text` is what some operation is about, as it is with an API called `orders`. */
function isResource(text: string, vocabulary: Vocabulary): boolean {
  return (vocabulary.term(termOf(text))?.places ?? []).some(({ api: { index }, id }) =>
    runOf(index.postingFields, index.postingStarts, id).some((fields) => fields & FIELD.resource),
  )
}

/** Gives a query's tokens, with `apis` on those that name some: by the configured name, or the brand that a title starts with. */
export function apiNamer(apis: SearchedApi[]): (tokens: Token[], vocabulary: Vocabulary) => Token[] {
  const configured = new Map<string, SearchedApi[]>()
  const brands = new Map<string, SearchedApi[]>()
  const add = (names: typeof brands, key: string, api: SearchedApi): unknown =>
    names.get(key)?.push(api) ?? names.set(key, [api])
  for (const api of apis) {
    if (api.name !== 'api' && !verbOf(api.name) && !isStopWord(api.name)) add(configured, keyOf(api.name), api)
    const brand = keyOf(/[\p{L}\p{N}]+/u.exec(api.catalog.info.title)?.[0] ?? '')
    if (isCommonWord(brand) || brand === keyOf(api.name)) continue
    // A name such as `acme_eu` vouches for the brand in it.
    add(splitWords(api.name).includes(brand) ? configured : brands, brand, api)
  }

  return (tokens, vocabulary) => {
    const marked = [...tokens]
    for (let start = 0; start < tokens.length; start++) {
      for (let end = Math.min(start + LONGEST_NAME, tokens.length); end > start; end--) {
        const phrase = tokens.slice(start, end)
        const key = phrase.map(({ text }) => text).join('')
        const named =
          configured.get(key) ?? (brands.has(key) && !isResource(key, vocabulary) ? brands.get(key) : undefined)
        if (!named || phrase.some(({ kind }) => kind === 'value')) continue
        // In "billing get a refund" a whole request follows, so the name is no part of it.
        const introduces = verbOf(tokens[end]?.text ?? '')?.generic === true && end + 1 < tokens.length
        const kind = !introduces && isResource(key, vocabulary.within(named)) ? undefined : 'api'
        marked.splice(start, phrase.length, ...phrase.map(({ text }): Token => ({ text, kind, apis: named })))
        start = end - 1
        break
      }
    }
    return marked
  }
}
