import { type IndexColumns, NAME_FIELDS } from './index-format.ts'

/** How much a term counts toward its frequency where it is not in an operation's names. */
const MENTION = 0.3

type PostingColumns = Pick<IndexColumns, 'vocabulary' | 'frequencies' | 'postingStarts' | 'postings' | 'postingFields'>

/** Gathers the terms of operations, one operation at a time in any order, and inverts them. */
export class PostingsBuilder {
  readonly #ids = new Map<string, number>()
  /** By term: its fields in the operation being gathered. */
  readonly #fields: number[] = []
  #touched: number[] = []
  /** By operation: term, fields, term, fields… */
  readonly #rows: Uint32Array[]

  constructor(operations: number) {
    this.#rows = new Array(operations)
  }

  idOf(term: string): number {
    let id = this.#ids.get(term)
    if (id === undefined) {
      id = this.#fields.push(0) - 1
      this.#ids.set(term, id)
    }
    return id
  }

  add(ids: number[], field: number): void {
    for (const id of ids) {
      const fields = this.#fields[id] ?? 0
      if (fields === 0) this.#touched.push(id)
      this.#fields[id] = fields | field
    }
  }

  finishOperation(operation: number): void {
    const row = new Uint32Array(2 * this.#touched.length)
    this.#touched.forEach((id, i) => {
      row[2 * i] = id
      row[2 * i + 1] = this.#fields[id] ?? 0
      this.#fields[id] = 0
    })
    this.#rows[operation] = row
    this.#touched = []
  }

  /** `shares` says how much each operation counts toward a term's frequency. */
  columns(shares: number[]): PostingColumns {
    const terms = this.#ids.size
    const counts = new Uint32Array(terms)
    for (const row of this.#rows)
      for (let i = 0; i < row.length; i += 2) counts[row[i] ?? 0] = (counts[row[i] ?? 0] ?? 0) + 1
    const postingStarts = new Uint32Array(terms + 1)
    counts.forEach((count, id) => {
      postingStarts[id + 1] = (postingStarts[id] ?? 0) + count
    })
    const next = postingStarts.slice()
    const postings = new Uint32Array(postingStarts[terms] ?? 0)
    const postingFields = new Uint16Array(postings.length)
    const frequencies = new Float32Array(terms)
    this.#rows.forEach((row, operation) => {
      for (let i = 0; i < row.length; i += 2) {
        const id = row[i] ?? 0
        const fields = row[i + 1] ?? 0
        const at = next[id] ?? 0
        next[id] = at + 1
        postings[at] = operation
        postingFields[at] = fields
        frequencies[id] = (frequencies[id] ?? 0) + (shares[operation] ?? 0) * (fields & NAME_FIELDS ? 1 : MENTION)
      }
    })
    const vocabulary = new TextEncoder().encode([...this.#ids.keys()].join('\n'))
    return { vocabulary, frequencies, postingStarts, postings, postingFields }
  }
}
