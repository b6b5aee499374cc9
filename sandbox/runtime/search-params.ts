import { native } from './natives.ts'

type Pair = [string, string]

const encode = (text: string): string =>
  encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'))
    .replace(/[!'()~]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%20', '+')

function toPairs(init: unknown): Pair[] {
  if (typeof init !== 'object' || init === null) return init ? native('parseQuery', String(init)) : []
  const pairs = Symbol.iterator in init ? [...(init as Iterable<unknown[]>)] : Object.entries(init)
  return pairs.map(([name, value]) => [String(name), String(value)])
}

/** The key of the method through which a URL keeps its `searchParams` and its query in sync. */
export const link = Symbol('link')

export class URLSearchParams {
  #pairs: Pair[]
  #onChange: (() => void) | undefined

  constructor(init?: unknown) {
    this.#pairs = toPairs(init)
  }

  [link](query: string, onChange: () => void): this {
    this.#pairs = toPairs(query)
    this.#onChange = onChange
    return this
  }

  #replace(pairs: Pair[]): void {
    this.#pairs = pairs
    this.#onChange?.()
  }

  get size(): number {
    return this.#pairs.length
  }

  get(name: unknown): string | null {
    return this.getAll(name)[0] ?? null
  }

  getAll(name: unknown): string[] {
    return this.#pairs.filter(([key]) => key === String(name)).map(([, value]) => value)
  }

  has(name: unknown, value?: unknown): boolean {
    return this.getAll(name).some((found) => value === undefined || found === String(value))
  }

  append(name: unknown, value: unknown): void {
    this.#pairs.push([String(name), String(value)])
    this.#onChange?.()
  }

  set(name: unknown, value: unknown): void {
    const first = this.#pairs.findIndex(([key]) => key === String(name))
    const others = this.#pairs.filter(([key]) => key !== String(name))
    this.#replace(others.toSpliced(first < 0 ? others.length : first, 0, [String(name), String(value)]))
  }

  delete(name: unknown, value?: unknown): void {
    const matches = ([key, found]: Pair): boolean =>
      key === String(name) && (value === undefined || found === String(value))
    this.#replace(this.#pairs.filter((pair) => !matches(pair)))
  }

  sort(): void {
    this.#replace(this.#pairs.toSorted(([a], [b]) => Number(a > b) - Number(a < b)))
  }

  forEach(visit: (value: string, name: string, params: this) => void): void {
    for (const [name, value] of this) visit(value, name, this)
  }

  keys(): IterableIterator<string> {
    return this.#pairs.map(([name]) => name).values()
  }

  values(): IterableIterator<string> {
    return this.#pairs.map(([, value]) => value).values()
  }

  entries(): IterableIterator<Pair> {
    return this.#pairs.map((pair): Pair => [...pair]).values()
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.entries()
  }

  toString(): string {
    return this.#pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join('&')
  }

  /** Lets a script pass this object as a call's `query` or `body`. */
  toJSON(): Record<string, string | string[]> {
    return Object.fromEntries(
      this.#pairs.map(([name, value]) => [name, this.getAll(name).length > 1 ? this.getAll(name) : value]),
    )
  }
}
