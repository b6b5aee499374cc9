import { IdRange } from '../page/id-range.ts'
import type { Page } from '../page/page.ts'
import { hasPageOrOffset } from '../position.ts'
import type { PageRecord, Probe, Walk } from '../walk.ts'
import { areEqual, type Comparison, mayRestart, type Repeats } from './comparison.ts'
import type { History } from './history.ts'

/** An id that comes again with other contents is either a changed item, or no id at all. */
function createIdProbe(id: string, currentHash: number | undefined, earlier: PageRecord): Probe | undefined {
  const hash = earlier.hashes[earlier.ids?.indexOf(id) ?? -1]
  return hash === undefined || hash === currentHash ? undefined : { kind: 'id', position: earlier.position, id, hash }
}

/** Repeats that nothing explains may have taken the place of other items. */
function explainRepeats(walk: Walk, page: Page, omit: number[]): Pick<Repeats, 'doubt' | 'inserted'> {
  const { hasChanged, overlap, totals, previous, pages, pageSize } = walk
  if (omit.length === 0 || hasChanged || overlap || !hasPageOrOffset(page)) return {}
  if (omit.at(-1) !== omit.length - 1) return { doubt: 'scattered' }
  const growth = totals.length > 0 ? Math.max(...page.totals) - Math.max(...totals) : 0
  if (growth > 0) return { inserted: Math.min(growth, omit.length) }
  // Offsets overlap where they start at 1, or where the server hid rows of the previous page.
  const wasShort = (previous?.hashes.length ?? 0) < Math.max(pageSize, page.length, page.requestedSize ?? 0)
  const isExplained = omit.length === page.length || (page.offset !== undefined && (pages === 1 || wasShort))
  return isExplained ? {} : { doubt: 'overlapping' }
}

export function compareIds(walk: Walk, page: Page, ids: string[], history: History): Comparison {
  const { previous, findings, hasChanged, isRereading, count } = walk
  // The history stops growing at a size limit, but the previous page is always known.
  const previousRange = new IdRange()
  for (const id of previous?.ids ?? []) previousRange.extend(id)
  const previousIds = new Set(ids.some((id) => previousRange.includes(id)) ? previous?.ids : [])
  const earlierPages = ids.map((id) => (previousIds.has(id) ? previous : history.findPage(id)))
  const omit: number[] = []
  for (let index = 0; index < ids.length; index++) if (earlierPages[index]) omit.push(index)
  const [first = -1] = omit
  const earlier = earlierPages[first]
  const isUnproven = earlier && findings.hasUniqueIds === undefined && !hasChanged
  const probe = isUnproven && createIdProbe(ids[first] ?? '', page.hashes[first], earlier)
  if (probe) return { probe }
  if (mayRestart(walk, page) && omit.length * 2 > Math.min(ids.length, count))
    return { omit, isRestart: true, startsAt: Math.max(0, previous?.ids?.indexOf(ids[0] ?? '') ?? 0) }
  const isSamePage = !isRereading && areEqual(ids, (hasChanged ? previous : earlier)?.ids ?? [])
  return { omit, isSamePage, ...explainRepeats(walk, page, omit) }
}
