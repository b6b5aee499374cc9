import type { PageCursor } from '../../../types.ts'
import { toWalk } from '../migrate.ts'
import { IdRange } from '../page/id-range.ts'
import { hashPage } from '../page/ids.ts'
import { type Position, toPositionKey } from '../position.ts'
import type { PageRecord } from '../walk.ts'

/** An index of the pages that a walk has read. */
export class History {
  static readonly #indexes = new WeakMap<readonly PageCursor[], History>()
  readonly #pagesById = new Map<string, PageRecord>()
  /** The pages whose ids are in `#range`, but have not been needed in `#pagesById` yet. */
  readonly #pending: PageRecord[] = []
  readonly #range = new IdRange()
  readonly #positions = new Set<string>()
  #indexed = 0
  /** The checksum of the first page. */
  firstPage: number | undefined

  /** Returns the index of `cursors`, brought up to date. Each cursor is indexed only once. */
  static of(cursors: readonly PageCursor[]): History {
    const history = History.#indexes.get(cursors) ?? new History()
    History.#indexes.set(cursors, history)
    for (const cursor of cursors.slice(history.#indexed)) history.#add(cursor)
    history.#indexed = cursors.length
    return history
  }

  get idCount(): number {
    return this.#getPagesById().size
  }

  /** Returns the page that first had this id. */
  findPage(id: string): PageRecord | undefined {
    return this.#range.includes(id) ? this.#getPagesById().get(id) : undefined
  }

  hasAskedFor(position: Position): boolean {
    return this.#positions.has(toPositionKey(position))
  }

  #add(cursor: PageCursor): void {
    const { position, previous } = toWalk(cursor)
    this.#positions.add(toPositionKey(position))
    if (!previous) return
    this.firstPage ??= hashPage(previous.hashes)
    for (const id of previous.ids ?? []) this.#range.extend(id)
    this.#pending.push(previous)
  }

  #getPagesById(): Map<string, PageRecord> {
    for (let page = this.#pending.shift(); page; page = this.#pending.shift()) {
      for (const id of page.ids ?? []) if (!this.#pagesById.has(id)) this.#pagesById.set(id, page)
    }
    return this.#pagesById
  }
}
