import type { ListCall } from '../list-call.ts'
import { type Page, toRecord } from '../page/page.ts'
import type { Walk } from '../walk.ts'
import { areEqual, type Repeats } from './comparison.ts'
import { looksLikePageSize } from './signs.ts'

/** A total that equals the page's length may count only this page, and a smaller one is no total at all. */
export const listCredibleTotals = ({ totals, length }: Page): number[] => totals.filter((total) => total > length)

/** A first page nearly as long as requested probably had rows hidden. A server's cap would be much lower. */
const NEARLY_FULL = 0.75

/** A stated size may be the one asked for, and not the server's cap, so a first page of a round length overrules it. */
function updatePageSize({ pages, pageSize }: Walk, { length, signals, requestedSize = 0 }: Page): number {
  const stated = signals.pageSize ?? (length >= requestedSize * NEARLY_FULL ? requestedSize : 0)
  return Math.max(pageSize, length, pages === 0 && !looksLikePageSize(length) ? stated : 0)
}

/** The first response held several pages, so the walk goes on at the page that holds its end. */
function splitFirstResponse({ count, findings }: Walk, { length }: Page, startsAt: number): Partial<Walk> {
  const pageSize = startsAt || length
  return {
    pageSize,
    skipsAhead: true,
    pages: Math.ceil(count / pageSize),
    // Page 1 has just been read, so it is not read again.
    overlap: startsAt > 0 && count < 2 * pageSize ? 0 : count % pageSize,
    findings: { ...findings, firstPage: startsAt > 0 ? 0 : 1 },
  }
}

function measureReach({ scheme }: ListCall, { skipped, pages, pageSize }: Walk, { offset, position }: Page): number {
  if (offset !== undefined && position.strategy !== 'page') return offset - (scheme.firstOffset ?? 0) + pageSize
  // Where the spec does not say how pages are numbered, a script's page 1 may have been the second.
  const mayHaveSkipped = skipped?.isPageChosen && scheme.firstPage === undefined ? 1 : 0
  return (skipped?.items ?? 0) + ((skipped?.pages ?? 0) + mayHaveSkipped + pages) * pageSize
}

/** Returns the walk's state once the script has been given the new items of `page`. */
export function addPage(listCall: ListCall, walk: Walk, page: Page, repeats: Repeats): Walk {
  const { length, signals, position } = page
  const { isRestart, isSamePage, omit, inserted = 0, startsAt = 0 } = repeats
  const added = length - omit.length
  const count = walk.count + added
  const totals = listCredibleTotals(page)
  const isNewPage = added > 0 && !isRestart
  const isPageOneAgain = isRestart && position.strategy === 'page'
  const looksLikePrevious = isNewPage && areEqual(page.hashes, walk.previous?.hashes ?? [])
  const hasLookAlikes = !page.ids && (looksLikePrevious || new Set(page.hashes).size < length)
  const next: Walk = {
    ...walk,
    count,
    skipped: walk.skipped && { ...walk.skipped, items: walk.skipped.items + inserted },
    pages: walk.pages + (isNewPage ? walk.idlePages + 1 : 0),
    idlePages: isNewPage || isRestart ? 0 : walk.idlePages + 1,
    pageSize: updatePageSize(walk, page),
    totals: totals.length > 0 ? totals : walk.totals,
    // A `pageCount` may also be the number of items on the page.
    pageCount: signals.pageCount === length && length > 1 ? walk.pageCount : (signals.pageCount ?? walk.pageCount),
    itemsPath: length > 0 ? page.array?.path : walk.itemsPath,
    previous: length > 0 ? toRecord(page) : walk.previous,
    overlap: undefined,
    skipsAhead: false,
    ifRefused: undefined,
    saidMore: length > 0 ? signals.hasMore : walk.saidMore,
    alternatives: isNewPage ? undefined : walk.alternatives,
    isRereading: walk.isRereading && added === 0,
    findings: {
      ...walk.findings,
      firstPage: isPageOneAgain ? (walk.findings.firstPage ?? 1) : walk.findings.firstPage,
      hasLookAlikes: walk.findings.hasLookAlikes || hasLookAlikes,
    },
    doubts: {
      ...walk.doubts,
      repeats: walk.doubts.repeats === 'scattered' ? 'scattered' : (repeats.doubt ?? walk.doubts.repeats),
      isIncomplete: walk.doubts.isIncomplete || signals.isIncomplete,
    },
    legacyPrevious: undefined,
    ...(isPageOneAgain && length < walk.count && splitFirstResponse(walk, page, startsAt)),
  }
  return length > 0 && !isSamePage ? { ...next, reach: measureReach(listCall, next, page) } : next
}
