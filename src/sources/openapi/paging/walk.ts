import type { Call } from '../../types.ts'
import type { Position } from './position.ts'

/** What is kept of a page to recognise its items when they come again. */
export interface PageRecord {
  position: Position
  /** A checksum of each item's JSON. */
  hashes: number[]
  /** Absent unless every item has an id of its own. */
  ids?: string[]
  /** The page number or offset that the request had, whether it came from counting, a link or a cursor. */
  number?: number
  offset?: number
  /** The page number that the response gave. It may count from another base than requests do. */
  statedNumber?: number
}

/** What follows a response. A walk is `stuck` if the list goes on but cannot be followed, and the text says why. */
export type Decision =
  | { next: Position; changes?: Partial<Walk> }
  | { probe: Probe }
  /** With `guess`, the API gave no sign of the end and no way to more. A `doubt` goes into the answer's hint. */
  | { end: 'flag' | 'evidence' | 'guess'; doubt?: string }
  | { stuck: string }

/** Asks for a page that starts just before the last item, to see whether the list really ends there. */
export interface EndProbe {
  kind: 'end'
  position: Position
  lastItem: string | number
  /** The number of items to expect. Absent where it is enough that the page ends with `lastItem`. */
  length?: number
  otherwise: Decision
}

/** Tells whether pages start at 0 or at 1, where the first two requests gave the same rows. */
export interface FirstPageProbe {
  kind: 'firstPage'
  position: Position
  /**
   * `smallerSize`: page 1 of a smaller size starts with the first item, or else with `hashIfFromZero`.
   * `lastPage`: by the total, the page is the last counting from 1, and past the end counting from 0.
   * `pageZero`: a server that counts from 1 may refuse page 0, or leave it empty.
   */
  method: 'smallerSize' | 'lastPage' | 'pageZero'
  hashIfFromZero?: number
}

/** An extra request that settles a doubt. It gives the script no items. */
export type Probe =
  | EndProbe
  /** Asks again for the page where `id` first came, to see whether it names one item or several. */
  | { kind: 'id'; position: Position; id: string; hash: number }
  /** Asks for a page far past the end, to see whether the server heeds the position at all. */
  | { kind: 'far'; position: Position }
  | FirstPageProbe
  /** Asks again for the previous page, to see whether the total fell or only counts the items that are left. */
  | { kind: 'total'; position: Position }
  /** Asks for a page across a boundary. It holds `expected`, unless the two pages share one of `overlaps` items. */
  | { kind: 'overlap'; position: Position; expected: number[]; overlaps: number[] }

/** What probes and earlier pages have shown about the server. */
export interface Findings {
  hasUniqueIds?: boolean
  /** A checksum of the page that the server gives far past the end, or null if it gives none. */
  farPage?: number | null
  /** `unknown` means that even a probe could not tell. */
  firstPage?: 0 | 1 | 'unknown'
  /** Two different rows of the list were exactly alike. */
  hasLookAlikes?: boolean
  totalCountsRemaining?: boolean
  /** The walk has had to go back once, so even its cursors are positions that shift. */
  cursorsShift?: boolean
  /** The API refuses a next link to which the first request's filters have been added. */
  refusesFiltersInLinks?: boolean
  /** An earlier page had a next link or cursor, so a page without one is the last. */
  announcesNext?: boolean
}

/** Signs that the items given so far may not be the list, each exactly once. */
export interface Doubts {
  /** Items came again: at the start of a page, in the midst of one, or perhaps, since they have no ids. */
  repeats?: 'overlapping' | 'scattered' | 'possible'
  /** Page 0 gave a server error, and the walk went on as if pages started at 1. */
  pageZeroFailed?: boolean
  /** A response said that it was incomplete. */
  isIncomplete?: boolean
  /** The list may have changed during the walk, and its items have no ids by which to go back safely. */
  mayHaveShifted?: boolean
}

/** The state of one `paginate` call. It is the contents of a `PageCursor`, so paused runs store it. */
export type Walk = {
  version: 2
  call: Call
  max?: number
  itemsOption?: string
  /** Where earlier pages had their items. */
  itemsPath?: string[]
  /** What lies before the first page: what the call skipped, and items added there since. Absent if it began at a cursor or an id. */
  skipped?: { items: number; pages: number; isPageChosen: boolean }
  /** The page to read next. While there is a `probe`, that is read first. */
  position: Position
  probe?: Probe
  /** Other ways to the second page, in case the server ignores the one that is tried first. */
  alternatives?: Position[]
  /** What to do if the API answers 400 or 422, where the request for the next page was only a guess. */
  ifRefused?: Decision
  /** How many items at the start of the next page are known to have been given already. */
  overlap?: number
  /** The first response held several pages, so the next page is the one that holds its end. */
  skipsAhead?: boolean
  /** The last page that had items. */
  previous?: PageRecord
  /** Ready for when the last new items filled their page, and the next page is empty, an error or the same. */
  endProbe?: Omit<EndProbe, 'otherwise'>
  /** Items given so far. */
  count: number
  /** Pages read so far, not counting those that only repeated earlier items. */
  pages: number
  /** Pages in a row that gave no new item. */
  idlePages: number
  /** The length of a full page: the longest so far, or the size that the server states. */
  pageSize: number
  /** How far into the list the pages reach, counting rows that the server may have hidden. */
  reach: number
  /** The numbers that the API last gave as the list's length. */
  totals: number[]
  pageCount?: number
  /** The last page had some sign of the end, so an error or a repeat after it confirms the end. */
  mayBeOver?: boolean
  /** The last page had a flag that said there is more. */
  saidMore?: boolean
  /** The list may have changed during the walk. While `isRereading`, the walk has gone back and found nothing new yet. */
  hasChanged?: boolean
  isRereading?: boolean
  findings: Findings
  doubts: Doubts
  /** All that a version 1 cursor knew of the previous page. */
  legacyPrevious?: { fingerprint?: string; firstId?: string }
}
