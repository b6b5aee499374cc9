import { type ListCall, preparePosition, readCounters } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import { hasPageOrOffset, START, toPositionKey } from '../position.ts'
import type { Decision, PageRecord, Walk } from '../walk.ts'
import { listCredibleTotals } from './add-page.ts'
import type { History } from './history.ts'

// When items leave a list, later ones move up to page numbers and offsets that the walk has already passed.
// The walk then reads the previous page again. It has missed nothing if that page still has an item that it has seen.

const goBack = ({ position }: PageRecord): Partial<Walk> => ({
  position,
  hasChanged: true,
  isRereading: true,
  overlap: undefined,
  skipsAhead: false,
})

/** Makes the walk go back, because the run's own writes may have removed items from the list. */
export function adjustForWrite(listCall: ListCall, walk: Walk): Walk {
  const { previous, position, call, doubts } = walk
  // Without new items since the last check, the script has had nothing new to act on.
  if (!previous || walk.probe || walk.idlePages > 0 || walk.isRereading) return walk
  if (!hasPageOrOffset({ position, ...readCounters(listCall, preparePosition(listCall.api, call, position)) }))
    return walk
  return previous.ids ? { ...walk, ...goBack(previous) } : { ...walk, doubts: { ...doubts, mayHaveShifted: true } }
}

/** Reads the list again from its start, leaving out the items already given. */
export function startOver(walk: Walk, history: History): Decision {
  return history.idCount >= walk.count ? { next: START } : { stuck: 'the list changed while it was read' }
}

/** Decides what to do if a page shows that the list has shifted. Such a page gives the script no items. */
export function checkForShift(walk: Walk, page: Page, history: History): Decision | undefined {
  const { previous, totals, isRereading } = walk
  if (!previous) return undefined
  if (isRereading) {
    const isFirstReread =
      page.position.strategy !== 'start' && toPositionKey(page.position) === toPositionKey(previous.position)
    const hasSeenItem = page.ids?.some((id) => history.findPage(id) ?? previous.ids?.includes(id))
    return isFirstReread && !hasSeenItem ? startOver(walk, history) : undefined
  }
  const current = listCredibleTotals(page)
  const shrinkage = totals.length > 0 && current.length > 0 ? Math.max(...totals) - Math.max(...current) : 0
  const { totalCountsRemaining } = walk.findings
  if (shrinkage <= 0 || totalCountsRemaining || !hasPageOrOffset(page)) return undefined
  // Some APIs count only the items from the current page on.
  const mayCountRemaining = totalCountsRemaining === undefined && shrinkage === previous.hashes.length
  if (mayCountRemaining) return { probe: { kind: 'total', position: previous.position } }
  if (!previous.ids) return { stuck: 'the list shrank while it was read' }
  return { next: previous.position, changes: { ...goBack(previous), totals: current } }
}
