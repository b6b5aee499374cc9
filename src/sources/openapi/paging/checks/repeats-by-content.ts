import type { ListCall } from '../list-call.ts'
import { hashPage } from '../page/ids.ts'
import type { Page } from '../page/page.ts'
import { isById, isFollowed, toPositionKey } from '../position.ts'
import type { PageRecord, Walk } from '../walk.ts'
import { areEqual, type Comparison, findSlice, haveSameStart, mayRestart, range } from './comparison.ts'
import type { History } from './history.ts'
import { createFarProbe, createFirstPageProbe, createOverlapProbe, createPageZeroProbe } from './probes.ts'
import { looksLikePageSize } from './signs.ts'

/** Checking every length of overlap between longer pages of identical rows would take too long. */
const MAX_OVERLAP = 1000
/** Rows are taken to be distinct if this many on a page all differ, or if they are this long and all differ. */
const DISTINCT = { rows: 5, bytesPerRow: 100 }
/** Where the page size is unknown, it is taken to be at least this. */
const MIN_PAGE_SIZE = 3

/** Whether the list's rows differ enough that two which look alike are probably the same row. */
function hasDistinctRows({ findings, previous }: Walk, { hashes, array, length }: Page): boolean {
  const rows = Math.max(length, previous?.hashes.length ?? 0)
  const isTelling = rows >= DISTINCT.rows || (array?.json.length ?? 0) > length * DISTINCT.bytesPerRow
  return isTelling && !findings.hasLookAlikes && new Set(hashes).size === length
}

/** Lists each number of items that could be both the end of `before` and the start of `after`. */
function listOverlaps(before: readonly number[], after: readonly number[]): number[] {
  const fits = (overlap: number): boolean => {
    for (let at = overlap - 1; at >= 0; at--) if (after[at] !== before[before.length - overlap + at]) return false
    return true
  }
  return range(Math.min(before.length, after.length, MAX_OVERLAP) + 1).filter((overlap) => overlap > 0 && fits(overlap))
}

/** Page 1 looks like the first response. This decides whether it is the same page, or a second one of look-alikes. */
function compareWithEqualStart(
  listCall: ListCall,
  walk: Walk,
  page: Page,
  previous: PageRecord,
): Comparison | undefined {
  const { position, length, statedNumber, requestedSize = MIN_PAGE_SIZE } = page
  // A first page that was not full cannot be followed by a second.
  const isSurelySame = hasDistinctRows(walk, page) || (length < requestedSize && !looksLikePageSize(length))
  const statesNumbers =
    previous.number === undefined && previous.statedNumber !== undefined && statedNumber !== undefined
  const byStatedNumbers = statedNumber === previous.statedNumber ? 1 : 0
  const statedFirstPage = statesNumbers ? byStatedNumbers : listCall.scheme.firstPage
  const firstPage = walk.findings.firstPage ?? (isSurelySame ? 1 : statedFirstPage)
  if (firstPage === undefined) return { probe: createFirstPageProbe(listCall, walk, position, previous) }
  return firstPage === 0 ? undefined : { omit: range(Math.min(walk.count, length)), isRestart: true }
}

/** Page 1 looks like a part of the first response, which may have been the whole list for lack of a page number. */
function compareWithLongerStart(walk: Walk, page: Page, previous: PageRecord): Comparison | undefined {
  const startsAt = findSlice(previous.hashes, page.hashes)
  if (startsAt < 0) return undefined
  const restart = { omit: range(page.length), isRestart: true, startsAt }
  if (hasDistinctRows(walk, page)) return restart
  const { firstPage } = walk.findings
  if (firstPage === undefined) return { probe: createPageZeroProbe(page.position) }
  // Page 0 was the first response again, so this is probably a short last page.
  return firstPage === 'unknown' ? { omit: [], doubt: 'possible' } : restart
}

/** Returns undefined if the page does not cover the first response again. */
function compareWithStart(listCall: ListCall, walk: Walk, page: Page, previous: PageRecord): Comparison | undefined {
  const startsAlike = haveSameStart(page.hashes, previous.hashes)
  if (page.position.strategy === 'size') {
    const omit = range(Math.min(walk.count, page.length))
    return startsAlike ? { omit, isRestart: true } : { stuck: 'a larger page did not start with the same items' }
  }
  if (page.length < previous.hashes.length) return compareWithLongerStart(walk, page, previous)
  return startsAlike ? compareWithEqualStart(listCall, walk, page, previous) : undefined
}

/** Judges a page that looks like the previous or the first one. Returns undefined if its rows are new. */
function compareWholePage(walk: Walk, page: Page, previous: PageRecord): Comparison | undefined {
  const { position, hashes, length } = page
  const isSameRequest = toPositionKey(position) === toPositionKey(previous.position)
  const { findings } = walk
  // Links and cursors cannot be probed, but a whole page of distinct rows does not come twice by chance.
  const isSurelySame = isSameRequest || isById(position) || (isFollowed(position) && hasDistinctRows(walk, page))
  if (isSurelySame || hashPage(hashes) === findings.farPage) return { omit: range(length), isSamePage: true }
  const probe = findings.farPage === undefined && createFarProbe(position)
  return probe ? { probe } : undefined
}

function compareBoundary(walk: Walk, page: Page, previous: PageRecord): Comparison {
  const overlaps = listOverlaps(previous.hashes, page.hashes)
  if (overlaps.length === 0) return { omit: [] }
  const isDistinct = hasDistinctRows(walk, page)
  // Offsets overlap where they start at 1, or where the server hid rows of the previous page.
  const mayOverlap = isDistinct || walk.pages === 1 || previous.hashes.length < walk.pageSize
  if (page.position.strategy === 'offset' && mayOverlap) return { probe: createOverlapProbe(page, previous, overlaps) }
  return { omit: [], doubt: isDistinct ? 'possible' : undefined }
}

/** Without ids, rows that look alike prove nothing, so it often takes a probe to show that they were given before. */
export function compareContents(
  listCall: ListCall,
  walk: Walk,
  page: Page,
  previous: PageRecord,
  history: History,
): Comparison {
  if (walk.overlap !== undefined) return { omit: range(Math.min(walk.overlap, page.length)) }
  const looksRepeated = areEqual(page.hashes, previous.hashes) || hashPage(page.hashes) === history.firstPage
  return (
    (mayRestart(walk, page) ? compareWithStart(listCall, walk, page, previous) : undefined) ??
    (looksRepeated ? compareWholePage(walk, page, previous) : undefined) ??
    compareBoundary(walk, page, previous)
  )
}
