import SearchableMap from 'minisearch/SearchableMap'
import type { SearchedApi } from '../../types.ts'
import { type Index, NAME_FIELDS, openIndex } from './format.ts'

/** An API whose index has been opened. */
export interface IndexedApi {
  /** Its position in the order in which the APIs were opened. */
  id: number
  source: SearchedApi
  index: Index
  size: number
}

/** The terms of every API that has been searched so far, in one of MiniSearch's radix trees. */
export class Lexicon {
  /** For each term, a flat list of pairs: an API's id, and the term's id in that API. */
  readonly terms = new SearchableMap<number[]>()
  readonly #open = new Map<SearchedApi, IndexedApi>()

  open(api: SearchedApi): IndexedApi {
    const known = this.#open.get(api)
    if (known) return known
    const index = openIndex(api.index())
    const opened = { id: this.#open.size, source: api, index, size: index.actions.length }
    const terms = index.vocabulary.length > 0 ? new TextDecoder().decode(index.vocabulary).split('\n') : []
    terms.forEach((term, termId) => {
      this.terms.fetch(term, () => []).push(opened.id, termId)
    })
    this.#open.set(api, opened)
    return opened
  }
}

/** A term of the APIs that one query searches. */
export interface Term {
  text: string
  /** From near 0 for a term that every operation has, to 1 for a term of one operation. */
  rarity: number
  /** Some operation has it in its path, title, operationId or tags. */
  inNames: boolean
  occurrences: { api: IndexedApi; id: number }[]
}

export const computeRarity = (frequency: number, operations: number): number =>
  Math.log(1 + (operations + 1) / (frequency + 1)) / Math.log(2 + operations)

/** A view of the lexicon for some of the APIs. Rarity is counted over all of them, so their scores compare. */
export class Vocabulary {
  readonly apis: IndexedApi[]
  readonly #lexicon: Lexicon
  readonly #byId: Map<number, IndexedApi>
  readonly #operations: number

  constructor(lexicon: Lexicon, apis: SearchedApi[]) {
    this.#lexicon = lexicon
    this.apis = apis.map((api) => lexicon.open(api))
    this.#byId = new Map(this.apis.map((api) => [api.id, api]))
    this.#operations = this.apis.reduce((sum, { size }) => sum + size, 0)
  }

  within(apis: SearchedApi[]): Vocabulary {
    const kept = this.apis.map(({ source }) => source).filter((api) => apis.includes(api))
    return new Vocabulary(this.#lexicon, kept)
  }

  getTerm(text: string): Term | undefined {
    const entries = this.#lexicon.terms.get(text)
    if (!entries) return undefined
    const occurrences: Term['occurrences'] = []
    let frequency = 0
    let fields = 0
    for (let i = 0; i < entries.length; i += 2) {
      const api = this.#byId.get(entries[i] ?? -1)
      const id = entries[i + 1] ?? 0
      if (!api) continue
      occurrences.push({ api, id })
      fields |= api.index.termFields[id] ?? 0
      frequency += api.index.frequencies[id] ?? 0
    }
    return occurrences.length > 0
      ? { text, rarity: computeRarity(frequency, this.#operations), inNames: (fields & NAME_FIELDS) !== 0, occurrences }
      : undefined
  }

  /** This and the methods below also see the terms of other APIs. `getTerm` filters them out. */
  has(text: string): boolean {
    return this.#lexicon.terms.has(text)
  }

  listByPrefix(prefix: string): string[] {
    return [...this.#lexicon.terms.atPrefix(prefix).keys()]
  }

  /** Lists the terms within `edits` of `text` that have its first letter. */
  listSimilar(text: string, edits: number): string[] {
    const first = text.slice(0, 1)
    return [...this.#lexicon.terms.atPrefix(first).fuzzyGet(text.slice(1), edits).keys()].map((rest) => first + rest)
  }
}
