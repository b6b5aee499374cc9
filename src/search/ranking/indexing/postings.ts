import { extractTerms, isSpaceless, listIdeographs, stripMarkup } from '../text/words.ts'
import { type IndexColumns, NAME_FIELDS } from './format.ts'

const MAX_TEXT_LENGTH = 500
/** How much a term counts toward its frequency where it is not in an operation's names. */
const MENTION_WEIGHT = 0.3

type PostingColumns = Pick<
  IndexColumns,
  'vocabulary' | 'frequencies' | 'termFields' | 'postingStarts' | 'postings' | 'postingFields'
>

/** Builds an inverted index from the terms of operations, which are added one operation at a time, in any order. */
export class PostingsBuilder {
  readonly #ids = new Map<string, number>()
  readonly #texts = new Map<string, number[]>()
  /** By term: its fields in the operation being gathered. */
  readonly #fields: number[] = []
  /** The operations' postings in the order gathered: term ids, and the fields of each. */
  #log = new Uint32Array(1 << 12)
  #logFields = new Uint16Array(1 << 12)
  #length = 0
  /** Where the operation being gathered starts in the log. */
  #start = 0
  /** By operation: where it starts and ends in the log. */
  readonly #starts: Uint32Array
  readonly #ends: Uint32Array

  constructor(operations: number) {
    this.#starts = new Uint32Array(operations)
    this.#ends = new Uint32Array(operations)
  }

  /** Returns the terms' ids, followed by those of their single ideographs, so that a one-character query matches too. */
  getIds(terms: string[]): number[] {
    const ids = terms.map((term) => this.#getId(term))
    for (const term of terms) if (isSpaceless(term)) ids.push(...listIdeographs(term).map((one) => this.#getId(one)))
    return ids
  }

  /** Returns the ids of the terms in the first `length` characters. Large specs repeat most of their text, so each is read once. */
  getTextIds(text: string, length = MAX_TEXT_LENGTH): number[] {
    let ids = this.#texts.get(text)
    if (!ids) {
      ids = this.getIds(extractTerms(stripMarkup(text, length)))
      this.#texts.set(text, ids)
    }
    return ids
  }

  #getId(term: string): number {
    let id = this.#ids.get(term)
    if (id === undefined) {
      id = this.#fields.push(0) - 1
      this.#ids.set(term, id)
    }
    return id
  }

  add(ids: number[], field: number): void {
    if (this.#length + ids.length > this.#log.length) this.#grow(2 * (this.#length + ids.length))
    for (const id of ids) {
      const fields = this.#fields[id] ?? 0
      if (fields === 0) this.#log[this.#length++] = id
      this.#fields[id] = fields | field
    }
  }

  #grow(size: number): void {
    const [log, logFields] = [new Uint32Array(size), new Uint16Array(size)]
    log.set(this.#log)
    logFields.set(this.#logFields)
    this.#log = log
    this.#logFields = logFields
  }

  finishOperation(operation: number): void {
    for (let at = this.#start; at < this.#length; at++) {
      const id = this.#log[at] ?? 0
      this.#logFields[at] = this.#fields[id] ?? 0
      this.#fields[id] = 0
    }
    this.#starts[operation] = this.#start
    this.#ends[operation] = this.#length
    this.#start = this.#length
  }

  /** Sorts the postings by term. `shares` says how much each operation counts toward a term's frequency. */
  toColumns(shares: number[]): PostingColumns {
    const terms = this.#ids.size
    const postingStarts = new Uint32Array(terms + 1)
    for (const id of this.#log.subarray(0, this.#length)) postingStarts[id + 1] = (postingStarts[id + 1] ?? 0) + 1
    for (let id = 1; id <= terms; id++) postingStarts[id] = (postingStarts[id] ?? 0) + (postingStarts[id - 1] ?? 0)
    const next = postingStarts.slice()
    const postings = new Uint32Array(this.#length)
    const postingFields = new Uint16Array(this.#length)
    const frequencies = new Float32Array(terms)
    const termFields = new Uint16Array(terms)
    shares.forEach((share, operation) => {
      for (let from = this.#starts[operation] ?? 0; from < (this.#ends[operation] ?? 0); from++) {
        const id = this.#log[from] ?? 0
        const fields = this.#logFields[from] ?? 0
        const to = next[id] ?? 0
        next[id] = to + 1
        postings[to] = operation
        postingFields[to] = fields
        termFields[id] = (termFields[id] ?? 0) | fields
        frequencies[id] = (frequencies[id] ?? 0) + share * (fields & NAME_FIELDS ? 1 : MENTION_WEIGHT)
      }
    })
    const vocabulary = new TextEncoder().encode([...this.#ids.keys()].join('\n'))
    return { vocabulary, frequencies, termFields, postingStarts, postings, postingFields }
  }
}
