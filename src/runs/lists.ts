import type { HostCall } from '../../sandbox/protocol.ts'
import { KeyholeError } from '../common/errors.ts'
import type { PageCursor, PreparedRequest, Source, SourceResponse } from '../sources/types.ts'
import type { Settled } from './context.ts'
import type { Journal } from './journal/journal.ts'
import type { NextPage } from './journal/records.ts'
import { toOutcome } from './requests.ts'

type PageCall = Extract<HostCall, { kind: 'firstPage' | 'nextPage' }>

/** How much of one list's cursors is kept, as JSON. That is about 250,000 items with short ids. */
const MAX_HISTORY_BYTES = 8 * 2 ** 20

/** One page that is about to be fetched. */
export interface PageRequest {
  cursor: PageCursor
  /** The call that fetched the list's first page. */
  list: number
}

/** Keeps track of the lists that one run is paging through. */
export class Lists {
  readonly #journal: Journal
  /** Keyed by the call that fetched the previous page. A script has only that id, so it cannot forge a next link. */
  readonly #nextPages = new Map<number, NextPage>()
  readonly #histories = new Map<number, { cursors: PageCursor[]; bytes: number; lastCall: number }>()

  constructor(journal: Journal) {
    this.#journal = journal
  }

  /** Records what follows the page that `call` fetched. A replay calls this too. */
  setNextPage(call: number, nextPage: NextPage): void {
    this.#nextPages.set(call, nextPage)
    if (!('cursor' in nextPage)) return
    const { cursor, list = call } = nextPage
    const history = this.#histories.get(list) ?? { cursors: [], bytes: 0, lastCall: call }
    this.#histories.set(list, history)
    if (history.lastCall !== call) this.#nextPages.delete(history.lastCall)
    history.lastCall = call
    if (history.bytes > MAX_HISTORY_BYTES) return
    history.bytes += JSON.stringify(cursor).length
    history.cursors.push(cursor)
  }

  /** Works out the page that a call asks for. Throws if the list goes on but cannot be followed. */
  findPage(id: number, call: PageCall, { paging }: Source): PageRequest {
    if (paging && call.kind === 'firstPage') return { cursor: paging.start({ ...call, method: 'GET' }), list: id }
    const after = call.kind === 'nextPage' ? call.after : 0
    const nextPage = this.#nextPages.get(after)
    if (!nextPage) throw new KeyholeError('invalid_request', 'There is no next page')
    if ('stuck' in nextPage) throw new KeyholeError('api_error', nextPage.stuck.message, nextPage.stuck.hint)
    const { cursor, list = after, requests = Infinity } = nextPage
    const hasWritten = this.#journal.timeline
      .slice(requests)
      .some(({ api, write, status }) => write && api === call.api && status !== 'refused' && status !== 'dry-run')
    return { cursor: (hasWritten && paging?.afterWrite?.(cursor)) || cursor, list }
  }

  readPage({ cursor, list }: PageRequest, source: Source, request: PreparedRequest, response: SourceResponse): Settled {
    const outcome = toOutcome(request, response)
    const page = source.paging?.read(cursor, response, this.#histories.get(list)?.cursors ?? [])
    if (!page?.next) this.#histories.delete(list)
    if (!page) return { outcome }
    const { items, omit, next, stuck, warning } = page
    if (warning) this.#journal.warn(warning, 'paging')
    const requests = this.#journal.timeline.length
    const nextPage = stuck ? { stuck: stuck.toFailure() } : next && { cursor: next, list, requests }
    return { outcome: { ...outcome, page: { items, omit, more: nextPage !== undefined } }, nextPage }
  }
}
