import { type ListCall, preparePosition, readCounters } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import { hasPageOrOffset, isFollowed, START, toPositionKey } from '../position.ts'
import type { Decision, PageRecord, Walk } from '../walk.ts'
import { listCredibleTotals } from './add-page.ts'
import type { History } from './history.ts'

// When items leave a list, later ones move up to page numbers and offsets that the walk has already passed.
// The walk then reads the previous page again. It has missed nothing if that page still has an item that it has seen.

const goBack = ({ findings }: Walk, { position }: PageRecord): Partial<Walk> => ({
  position,
  findings: { ...findings, cursorsShift: true },
  hasChanged: true,
  isRereading: true,
  overlap: undefined,
  skipsAhead: false,
})

/** Many cursors are only an offset, as it stands or in base64. Such a cursor has the number of items so far in it. */
function holdsOffset({ position, count, findings }: Walk): boolean {
  const values = position.url
    ? [...new URL(position.url).searchParams.values()]
    : position.settings.map(({ value }) => String(value))
  const texts = values.flatMap((value) => [value, Buffer.from(value, 'base64').toString('latin1')])
  return (
    findings.cursorsShift ?? (isFollowed(position) && texts.some((text) => text.split(/[\W_]/).includes(String(count))))
  )
}

/** Makes the walk go back, because the run's own writes may have removed items from the list. */
export function adjustForWrite(listCall: ListCall, walk: Walk): Walk {
  const { previous, legacyPrevious, position, call, doubts } = walk
  // Without new items since the last check, the script has had nothing new to act on.
  if (!(previous ?? legacyPrevious) || walk.probe || walk.idlePages > 0 || walk.isRereading) return walk
  const counters = readCounters(listCall, preparePosition(listCall.api, call, position))
  if (!hasPageOrOffset({ position, ...counters }) && !holdsOffset(walk)) return walk
  return previous?.ids
    ? { ...walk, ...goBack(walk, previous) }
    : { ...walk, doubts: { ...doubts, mayHaveShifted: true } }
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
  if (shrinkage <= 0 || totalCountsRemaining || !(hasPageOrOffset(page) || holdsOffset(walk))) return undefined
  // Some APIs count only the items from the current page on.
  const mayCountRemaining = totalCountsRemaining === undefined && shrinkage === previous.hashes.length
  if (mayCountRemaining) return { probe: { kind: 'total', position: previous.position } }
  if (!previous.ids) return { stuck: 'the list shrank while it was read' }
  return { next: previous.position, changes: { ...goBack(walk, previous), totals: current } }
}
