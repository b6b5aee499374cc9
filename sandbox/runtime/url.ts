import type { UrlParts } from '../protocol.ts'
import { native } from './natives.ts'
import { link, URLSearchParams } from './search-params.ts'

const PARTS = 'href origin protocol username password host hostname port pathname search hash'.split(' ')

const parse = (url: unknown, base: unknown): UrlParts | undefined =>
  native('parseUrl', String(url), base === undefined ? undefined : String(base))

/** The worker's own URL parser does the work. */
export class URL {
  #parts: UrlParts
  #params: URLSearchParams | undefined

  static {
    for (const part of PARTS as (keyof UrlParts)[]) {
      Object.defineProperty(URL.prototype, part, {
        get(this: URL): string {
          return this.#parts[part]
        },
        set(this: URL, value: unknown): void {
          this.#parts = native('changeUrl', this.#parts.href, part, String(value))
          if (this.#params) this.#link(this.#params)
        },
      })
    }
  }

  constructor(url: unknown, base?: unknown) {
    const parts = parse(url, base)
    if (!parts) throw new TypeError(`Invalid URL: ${String(url).slice(0, 200)}`)
    this.#parts = parts
  }

  static canParse(url: unknown, base?: unknown): boolean {
    return parse(url, base) !== undefined
  }

  #link(params: URLSearchParams): URLSearchParams {
    return params[link](this.#parts.search, () => {
      this.#parts = native('changeUrl', this.#parts.href, 'search', String(params))
    })
  }

  get searchParams(): URLSearchParams {
    this.#params ??= this.#link(new URLSearchParams())
    return this.#params
  }

  toString(): string {
    return this.#parts.href
  }

  toJSON(): string {
    return this.#parts.href
  }
}
