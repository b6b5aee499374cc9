import type { Page } from '../page/page.ts'
import type { Walk } from '../walk.ts'

/** Page sizes are nearly always multiples of five, so a first page of such a length may have been cut. */
export const looksLikePageSize = (length: number): boolean => length > 0 && length % 5 === 0

/** Whether the page may have ended because it was full, and not because the list did. */
export function looksFull({ pages, pageSize }: Walk, { length, requestedSize, signals }: Page): boolean {
  if (length === 0 || pages > 1) return length > 0 && length >= pageSize
  return length === requestedSize || length === signals.pageSize || looksLikePageSize(length)
}

/** The number of items before the first page, or undefined if that is not known. */
function countSkipped({ skipped, pageSize }: Walk): number | undefined {
  return skipped && skipped.items + skipped.pages * pageSize
}

/** Whether the API's own count agrees with the number of items given. */
export const isTotalConfirmed = (walk: Walk): boolean =>
  walk.totals.includes((countSkipped(walk) ?? Number.NaN) + walk.count)

/** Returns the total that the items given so far fall short of. */
export function findUnmetTotal(walk: Walk): number | undefined {
  const given = (countSkipped(walk) ?? Infinity) + walk.count
  const unmet = walk.totals.filter((total) => total > given)
  return unmet.length > 0 && !isTotalConfirmed(walk) ? Math.min(...unmet) : undefined
}

/** Explains why there must be more pages. Rows hidden from the pages read so far do not count as more. */
export function findSignOfMore(walk: Walk, hasMore?: boolean): string | undefined {
  if (hasMore) return 'the response says that there is more'
  const { skipped, pageCount = 0, pages, idlePages, reach, totals, count } = walk
  const total = findUnmetTotal(walk)
  const mayBeHidden = total !== undefined && total <= reach && total <= 2 * (count + (countSkipped(walk) ?? 0))
  if (total !== undefined && !mayBeHidden) return `the response counts ${total} items`
  const hasMorePages = skipped !== undefined && totals.length === 0 && skipped.pages + pages + idlePages < pageCount
  return hasMorePages ? `the response counts ${pageCount} pages` : undefined
}

/**
 * Counts the signs that a page is the last. None is enough alone: a total or a page count may be capped, stale or about
 * this page only, and a page is also short where the server hides rows.
 */
export function countSignsOfEnd(walk: Walk, page: Page): number {
  const { totals, pages, pageCount, skipped, hasChanged } = walk
  const given = (countSkipped(walk) ?? Number.NaN) + walk.count
  const isTotalReached = totals.length > 0 ? given === Math.max(...totals) : pages === 1 && page.totals.includes(given)
  const isLastPage = pageCount !== undefined && skipped !== undefined && skipped.pages + pages >= pageCount
  const counts = hasChanged ? [] : [isTotalReached, isLastPage]
  const isShort =
    page.length < walk.pageSize ||
    (pages === 1 && page.length < (page.requestedSize ?? 0) && !looksLikePageSize(page.length))
  return [...counts, isShort].filter(Boolean).length
}

export const describeNoWayOn = (reasonForMore: string): string => `${reasonForMore}, and gives no way to the rest`
