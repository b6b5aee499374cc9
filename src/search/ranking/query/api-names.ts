import type { SearchedApi } from '../../types.ts'
import { FIELD, getRow } from '../indexing/format.ts'
import type { Vocabulary } from '../indexing/vocabulary.ts'
import { getThesaurus } from '../text/thesaurus.ts'
import { getVerb } from '../text/verbs.ts'
import { isStopWord, splitWords, toTerm } from '../text/words.ts'
import type { Token } from './tokens.ts'

const MAX_NAME_WORDS = 6

const joinWords = (name: string): string => splitWords(name).join('')

function isCommonWord(word: string): boolean {
  const term = toTerm(word)
  return (
    word.length < 3 ||
    term === 'api' ||
    isStopWord(word) ||
    getVerb(term) !== undefined ||
    getThesaurus().alternatives.has(term)
  )
}

/** Whether `text` is what some operation is about, as it is with an API called `orders`. */
function isResource(text: string, vocabulary: Vocabulary): boolean {
  return (vocabulary.getTerm(toTerm(text))?.occurrences ?? []).some(({ api: { index }, id }) =>
    getRow(index.postingFields, index.postingStarts, id).some((fields) => fields & FIELD.resource),
  )
}

/** Returns a function that marks the tokens that name an API, by its configured name or by the brand that starts its title. */
export function createApiNameMarker(apis: SearchedApi[]): (tokens: Token[], vocabulary: Vocabulary) => Token[] {
  const configured = new Map<string, SearchedApi[]>()
  const brands = new Map<string, SearchedApi[]>()
  const add = (names: typeof brands, key: string, api: SearchedApi): unknown =>
    names.get(key)?.push(api) ?? names.set(key, [api])
  for (const api of apis) {
    if (api.name !== 'api' && !getVerb(api.name) && !isStopWord(api.name)) add(configured, joinWords(api.name), api)
    const brand = joinWords(/[\p{L}\p{N}]+/u.exec(api.catalog.info.title)?.[0] ?? '')
    if (isCommonWord(brand) || brand === joinWords(api.name)) continue
    // If the configured name contains the brand, as `acme_eu` does, the brand is trusted as much as the name.
    add(splitWords(api.name).includes(brand) ? configured : brands, brand, api)
  }

  return (tokens, vocabulary) => {
    const marked = [...tokens]
    for (let start = 0; start < tokens.length; start++) {
      for (let end = Math.min(start + MAX_NAME_WORDS, tokens.length); end > start; end--) {
        const phrase = tokens.slice(start, end)
        const key = phrase.map(({ text }) => text).join('')
        const named =
          configured.get(key) ?? (brands.has(key) && !isResource(key, vocabulary) ? brands.get(key) : undefined)
        const inNamed = named && vocabulary.within(named)
        if (!inNamed?.apis.length || phrase.some(({ kind }) => kind === 'value')) continue
        // A name that is also a resource stays a word of the query, unless a whole request follows: "billing get a refund".
        const introduces = getVerb(tokens[end]?.text ?? '')?.isGeneric === true && end + 1 < tokens.length
        const kind = !introduces && isResource(key, inNamed) ? undefined : 'api'
        marked.splice(start, phrase.length, ...phrase.map(({ text }): Token => ({ text, kind, apis: named })))
        start = end - 1
        break
      }
    }
    return marked
  }
}
