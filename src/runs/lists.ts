import type { HostCall } from '../../sandbox/protocol.ts'
import { KeyholeError } from '../common/errors.ts'
import { estimateJsonBytes } from '../common/json-size.ts'
import type { PageCursor, Source, SourceResponse } from '../sources/types.ts'
import type { Settled } from './context.ts'
import type { Journal } from './journal/journal.ts'
import type { NextPage } from './journal/records.ts'
import { type RunRequest, toOutcome } from './requests.ts'

type PageCall = Extract<HostCall, { kind: 'firstPage' | 'nextPage' }>

/** How much of one list's cursors is kept, as JSON. That is up to about 250,000 items. */
const MAX_HISTORY_BYTES = 8 * 2 ** 20

/** One page that is about to be fetched. */
export interface PageRequest {
  cursor: PageCursor
  /** The call that fetched the list's first page. */
  firstCall: number
  /** How many writes the run had made to the API when the page was asked for. */
  writes: number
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
    const { cursor, firstCall = call } = nextPage
    const history = this.#histories.get(firstCall) ?? { cursors: [], bytes: 0, lastCall: call }
    this.#histories.set(firstCall, history)
    if (history.lastCall !== call) this.#nextPages.delete(history.lastCall)
    history.lastCall = call
    if (history.bytes > MAX_HISTORY_BYTES) return
    history.bytes += estimateJsonBytes(cursor)
    history.cursors.push(cursor)
  }

  /** Works out the page that a call asks for. Throws if the list goes on but cannot be followed. */
  findPage(id: number, call: PageCall, { paging }: Source): PageRequest {
    // A copy that looks ahead counts the writes that it left out, so that it asks for the same pages as the real run.
    const ignored = this.#journal.start.dryRun ? ['refused', 'dry-run'] : ['refused']
    const writes = this.#journal.timeline.filter(
      ({ api, write, status }) => write && api === call.api && !ignored.includes(String(status)),
    ).length
    if (paging && call.kind === 'firstPage')
      return { cursor: paging.start({ ...call, method: 'GET' }), firstCall: id, writes }
    const after = call.kind === 'nextPage' ? call.after : 0
    const nextPage = this.#nextPages.get(after)
    if (!nextPage) throw new KeyholeError('invalid_request', 'There is no next page')
    if ('stuck' in nextPage) throw new KeyholeError('api_error', nextPage.stuck.message, nextPage.stuck.hint)
    const { cursor, firstCall = after } = nextPage
    // Format 1 did not store the count, so any of the run's writes may have come after the page.
    const hasWritten = writes > (nextPage.writes ?? 0)
    return { cursor: (hasWritten && paging?.afterWrite?.(cursor)) || cursor, firstCall, writes }
  }

  readPage(
    { cursor, firstCall, writes }: PageRequest,
    { source, request, write }: RunRequest,
    response: SourceResponse,
  ): Settled {
    const outcome = toOutcome(request, response)
    const page = source.paging?.read(cursor, response, this.#histories.get(firstCall)?.cursors ?? [])
    if (!page?.next) this.#histories.delete(firstCall)
    if (!page) return { outcome }
    const { items, omit, next, stuck, warning } = page
    if (warning) this.#journal.warn(warning, 'paging')
    // A page that is fetched by POST may itself count as a write, but it changes nothing.
    const position = next && { cursor: next, firstCall, writes: writes + (write ? 1 : 0) }
    const nextPage = stuck ? { stuck: stuck.toFailure() } : position
    return { outcome: { ...outcome, page: { items, omit, more: nextPage !== undefined } }, nextPage }
  }
}
