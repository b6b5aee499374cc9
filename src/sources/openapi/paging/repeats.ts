import { isRound } from './evidence.ts'
import { type History, toPositionKey } from './history.ts'
import { hashPage, readBoundaryId } from './ids.ts'
import type { ListCall } from './list-call.ts'
import { isLegacyPrevious } from './migrate.ts'
import { getItemKeys, type Page } from './page.ts'
import { createFarProbe, createFirstPageProbe, createOverlapProbe } from './probes.ts'
import type { Doubts, PageRecord, Probe, Walk } from './walk.ts'

/** Which items of a page were given before. */
export interface Repeats {
  omit: number[]
  /** The whole page came before, as when a server ignores the position or gives its last page again. */
  isSamePage?: boolean
  /** The page is the start of the list again: page 1 where pages start at 1, or a larger first page. */
  isRestart?: boolean
  /** How many of them were pushed onto this page by items added before it, as a higher total shows. */
  inserted?: number
  doubt?: Doubts['repeats']
}

type Comparison = Repeats | { probe: Probe } | { stuck: string }

const range = (length: number): number[] => Array.from({ length }, (_, index) => index)

/** Whether the shorter list is the start of the longer. */
export const haveSameStart = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.every((item, at) => at >= b.length || item === b[at])

const areEqual = <T>(a: readonly T[], b: readonly T[]): boolean => a.length === b.length && haveSameStart(a, b)

/** Whether a page's rows differ enough that two rows which look alike are probably the same row. */
function hasDistinctRows({ hashes, list }: Page): boolean {
  return (
    new Set(hashes).size === hashes.length && (hashes.length >= 5 || (list?.json.length ?? 0) > hashes.length * 100)
  )
}

/** Whether a page is too short to be a full one, so that no page of look-alikes can have come before it. */
const isTooShort = ({ length, requestedSize = 3 }: Page): boolean => length < requestedSize && !isRound(length)

/** Whether the page was asked for by a number, which shifts when the list changes, unlike a cursor. */
export function isCounted({ position, number, offset }: Pick<PageRecord, 'position' | 'number' | 'offset'>): boolean {
  return !/Id$/.test(position.strategy) && (number !== undefined || offset !== undefined)
}

/** Page 1 follows a first request with no page number, or with 0, and is the same page if numbers start at 1. */
const mayRestart = ({ pages }: Walk, { position, number }: Page): boolean =>
  position.strategy === 'size' || (position.strategy === 'page' && number === 1 && pages === 1)

/** Lists each number of items that could be both the end of `before` and the start of `after`. */
function listOverlaps(before: readonly number[], after: readonly number[]): number[] {
  const fits = (overlap: number): boolean => {
    for (let at = overlap - 1; at >= 0; at--) if (after[at] !== before[before.length - overlap + at]) return false
    return true
  }
  // Past this, checking every length of a page of identical rows would take too long.
  const longest = Math.min(before.length, after.length, 1000)
  return range(longest + 1).filter((overlap) => overlap > 0 && fits(overlap))
}

function judgeRepeatedIds(walk: Walk, page: Page, omit: number[]): Doubts['repeats'] {
  if (omit.length === 0 || omit.length === page.length || walk.hasChanged || !isCounted(page)) return undefined
  if (omit.at(-1) !== omit.length - 1) return 'scattered'
  // Offsets overlap where they start at 1, or where the previous page was short of hidden rows.
  const wasShort = (walk.previous?.hashes.length ?? 0) < Math.max(walk.pageSize, page.length, page.requestedSize ?? 0)
  return page.offset !== undefined && (walk.pages === 1 || wasShort) ? undefined : 'overlapping'
}

function compareIds(walk: Walk, page: Page, ids: string[], history: History): Comparison {
  const { previous, findings, hasChanged } = walk
  const previousIds = new Set(previous?.ids)
  const findPage = (id: string): PageRecord | undefined => (previousIds.has(id) ? previous : history.findPage(id))
  const omit = range(ids.length).filter((index) => index < (walk.overlap ?? 0) || findPage(ids[index] ?? ''))
  // An id that comes again with other contents is a changed item, or a column that is no id. The first repeat tells.
  const [index = -1] = omit
  const id = ids[index] ?? ''
  const earlier = findPage(id)
  const hash = earlier?.hashes[earlier.ids?.indexOf(id) ?? -1]
  if (
    earlier &&
    hash !== undefined &&
    hash !== page.hashes[index] &&
    findings.hasUniqueIds === undefined &&
    !hasChanged
  )
    return { probe: { kind: 'id', position: earlier.position, id, hash } }

  if (mayRestart(walk, page) && omit.length * 2 > Math.min(ids.length, walk.count)) return { omit, isRestart: true }
  const isSamePage = !walk.isRereading && areEqual(ids, (hasChanged ? previous : earlier)?.ids ?? [])
  const growth = Math.max(...page.totals, 0) - Math.max(...walk.totals, 0)
  if (walk.totals.length > 0 && growth > 0 && omit.length > 0 && omit.at(-1) === omit.length - 1 && !hasChanged)
    return { omit, isSamePage, inserted: Math.min(growth, omit.length) }
  return { omit, isSamePage, doubt: walk.overlap ? undefined : judgeRepeatedIds(walk, page, omit) }
}

/** Without ids, rows that look alike prove nothing, so only a probe can show that they were given before. */
function compareContents(list: ListCall, walk: Walk, page: Page, previous: PageRecord, history: History): Comparison {
  const { findings, pages, pageSize, count } = walk
  const { hashes, position, length } = page
  if (walk.overlap !== undefined) return { omit: range(Math.min(walk.overlap, length)) }
  const startsAlike = haveSameStart(hashes, previous.hashes)
  const restart = { omit: range(Math.min(count, length)), isRestart: true }
  if (position.strategy === 'size')
    return startsAlike ? restart : { stuck: 'a larger page did not start with the same items' }
  if (mayRestart(walk, page) && startsAlike) {
    const isSurelySame = hasDistinctRows(page) || isTooShort(page)
    // Without a sign to the contrary, a spec that says 0 is believed.
    const firstPage = findings.firstPage ?? (isSurelySame ? 1 : list.scheme.firstPage === 0 ? 0 : undefined)
    if (firstPage === undefined) return { probe: createFirstPageProbe(list, walk, page) }
    if (firstPage !== 0) return restart
  }

  const hash = hashPage(hashes)
  const samePage = { omit: range(length), isSamePage: true }
  if (areEqual(hashes, previous.hashes) || hash === history.firstPage) {
    const isSameRequest = toPositionKey(position) === toPositionKey(previous.position)
    if (isSameRequest || /Id$/.test(position.strategy) || hash === findings.farPage) return samePage
    const probe = findings.farPage === undefined && createFarProbe(page)
    if (probe) return { probe }
  }

  const overlaps = listOverlaps(previous.hashes, hashes)
  if (overlaps.length === 0) return { omit: [] }
  const mayOverlap = pages === 1 || previous.hashes.length < pageSize || hasDistinctRows(page)
  if (position.strategy === 'offset' && mayOverlap) return { probe: createOverlapProbe(page, previous, overlaps) }
  return { omit: [], doubt: hasDistinctRows(page) ? 'possible' : undefined }
}

/** Finds the items of a page that the script has already been given. */
export function findRepeats(list: ListCall, walk: Walk, page: Page, history: History): Comparison {
  const { previous } = walk
  if (!page.list || page.length === 0) return { omit: [] }
  if (isLegacyPrevious(walk, page.list, page)) {
    return { omit: range(page.length), [mayRestart(walk, page) ? 'isRestart' : 'isSamePage']: true }
  }
  if (page.ids && previous?.ids) return compareIds(walk, page, page.ids, history)
  // A bound such as `max_id` may include the item that it names.
  const bound = /Id$/.test(page.position.strategy) ? page.position.settings[0]?.value : undefined
  const isSame = previous && areEqual(getItemKeys(page), getItemKeys(previous))
  if (bound !== undefined && !(isSame && page.length > 1) && bound === readBoundaryId(page.list, 0, page.nouns))
    return { omit: [0] }
  return previous ? compareContents(list, walk, page, previous, history) : { omit: [] }
}
