import type { Repeats } from '../checks/comparison.ts'
import type { History } from '../checks/history.ts'
import { createEndProbe } from '../checks/probes.ts'
import {
  countSignsOfEnd,
  describeNoWayOn,
  findSignOfMore,
  findUnmetTotal,
  isTotalConfirmed,
  looksFull,
} from '../checks/signs.ts'
import type { ListCall } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import { formatPath } from '../page/scan-json.ts'
import { declaresNext } from '../parameters/operation.ts'
import { hasPageOrOffset, isById, isByNumber, isFollowed, type Position, toPositionKey } from '../position.ts'
import type { Decision, Walk } from '../walk.ts'
import { type Continuation, findContinuation } from './continuation.ts'
import { listNextPositions } from './strategies.ts'

/** How many pages in a row may bring nothing new, as pages of hidden rows do, before counting on is given up. */
const MAX_IDLE_PAGES = 3
/** A larger page that stops at a multiple of this has probably met the server's cap. */
const USUAL_CAP = 50

const END: Decision = { end: 'evidence' }

/** Everything that the next step depends on. `walk` already includes `page`. */
interface State {
  listCall: ListCall
  walk: Walk
  page: Page
  /** Why there must be more, if anything shows that. */
  reasonForMore: string | undefined
  /** The next link or cursor that the response gives. */
  continuation: Continuation | undefined
  /** The next positions that the walk can work out for itself, the best first. */
  computed: Position[]
}

/** Tries the next of the strategies that the first page allowed, if one is left. */
function tryAlternative({ alternatives = [] }: Walk, otherwise: Decision): Decision {
  const [next, ...rest] = alternatives
  return next ? { next, changes: { alternatives: rest, idlePages: 0, endProbe: undefined } } : otherwise
}

const reportNoWayOn = (reasonForMore: string): Decision => ({ stuck: describeNoWayOn(reasonForMore) })

const reportRepeat = (position?: Position): Decision => ({
  stuck: `the API gave the same ${position ? (position.url ? 'next link' : 'cursor') : 'page'} again`,
})

/** Goes on to `next`, and notes how to tell whether the list has ended if that page brings nothing. */
function advance(state: State, next: Position, changes: Partial<Walk> = {}): Decision {
  const { listCall, walk, page, reasonForMore, computed } = state
  if (walk.idlePages > 0) return { next }
  const isFull = looksFull(walk, page)
  const mayBeAll = next.strategy === 'size' ? page.length !== page.requestedSize : !isFull
  const others = computed.filter((other) => other !== next && (other.strategy !== 'firstId' || isFull))
  return {
    next,
    changes: {
      mayBeOver: !reasonForMore && (mayBeAll || countSignsOfEnd(walk, page) > 0),
      endProbe: isFull && !reasonForMore ? createEndProbe(listCall, walk, page, next) : undefined,
      alternatives: page.position.strategy === 'start' ? others : walk.alternatives,
      ...changes,
    },
  }
}

/** A `nextPage` may be numbered from 1 where requests count from 0, so it is only taken as a sign that there is more. */
function preferOwnNumber({ listCall, computed }: State, given: Position): Position {
  const [setting, second] = given.settings
  const counted = computed.find(({ strategy }) => strategy === 'page')
  const isPageNumber = setting && !second && setting.control.name === listCall.scheme.controls.page?.name
  const difference = Number(setting?.value) - Number(counted?.settings[0]?.value)
  return counted && isPageNumber && (difference === 0 || difference === 1) ? counted : given
}

function follow(state: State, given: Position, isGuess: boolean, history: History): Decision {
  const { listCall, walk, page, reasonForMore } = state
  const next = preferOwnNumber(state, given)
  const stuck = reportRepeat(next)
  if (toPositionKey(next) === toPositionKey(page.position)) {
    // A feed that has caught up returns the cursor that it was given. A scroll keeps one cursor for all its pages.
    if (walk.idlePages > 0) return reasonForMore ? stuck : END
  } else if (!walk.hasChanged && (history.hasAskedFor(next) || next.url === listCall.first.url)) return stuck
  // Some servers give a next link or cursor on every page, however far past the end.
  const isFarPastEnd = hasPageOrOffset(page) && walk.idlePages > MAX_IDLE_PAGES
  if (page.length === 0 && (isFarPastEnd || isTotalConfirmed(walk)))
    return reasonForMore ? reportNoWayOn(reasonForMore) : END
  const findings = { ...walk.findings, announcesNext: walk.findings.announcesNext || !isGuess }
  // A clear promise of a next page outweighs a first page that merely looks short.
  const isPromised = !isGuess && (isByNumber(next) || (walk.pages === 1 && countSignsOfEnd(walk, page) === 0))
  return advance(state, next, { findings, ...(isPromised && { mayBeOver: false }) })
}

/** The server may ignore the position, or answer a position past the end with its last page. */
function decideAfterSamePage({ walk, page, reasonForMore, computed, continuation }: State): Decision {
  const { pages, idlePages, mayBeOver, endProbe } = walk
  const { position } = page
  const next = continuation && 'position' in continuation ? continuation.position : undefined
  const isSameCursor = next && toPositionKey(next) === toPositionKey(position)
  const stuck = reportRepeat(isSameCursor ? next : undefined)
  // Hidden rows, or a page of new rows at the top of the list, can also make one page come twice.
  const isWorthAnother = position.strategy === 'offset' || (position.strategy === 'page' && pages > 1 && !mayBeOver)
  if (isWorthAnother && idlePages === 1 && computed[0]) return { next: computed[0] }
  const isOver = !reasonForMore && mayBeOver
  if (pages > 1 && isOver) return END
  if (reasonForMore || isFollowed(position)) return tryAlternative(walk, isOver ? END : stuck)
  if (pages > 1 && (page.ids || !endProbe)) return isById(position) ? stuck : { end: 'fullPage' }
  const otherwise = tryAlternative(walk, isOver ? { end: 'guess' } : stuck)
  return endProbe ? { probe: { ...endProbe, otherwise } } : otherwise
}

function decideAfterEmptyPage({ walk, page, reasonForMore, computed, continuation }: State): Decision {
  const { strategy } = page.position
  const counted = computed.find(isByNumber)
  if (reasonForMore && counted && walk.idlePages <= MAX_IDLE_PAGES) return { next: counted }
  if (reasonForMore) return tryAlternative(walk, reportNoWayOn(reasonForMore))
  if (continuation && 'unusable' in continuation && !isByNumber(page.position)) return { stuck: continuation.unusable }
  if (strategy === 'lastId' && walk.alternatives?.[0]?.strategy === 'firstId') return tryAlternative(walk, END)
  if (strategy !== 'offset' || !walk.endProbe || walk.hasChanged || isTotalConfirmed(walk)) return END
  // An `offset` that counts pages, and not items, also leads from a full page to an empty one.
  const otherwise = tryAlternative(walk, { stuck: 'its offset does not seem to count items' })
  return { probe: { ...walk.endProbe, length: undefined, otherwise } }
}

/** Whether the lack of a next link or cursor ends the list. After a full page it may not, if a number can check it. */
function hasEndMark({ listCall, walk, page, computed, continuation }: State): boolean {
  const { hasEmptyNext } = page.signals
  if (continuation) return false
  if (hasEmptyNext && walk.findings.announcesNext) return true
  const { api, first, override } = listCall
  const isDeclared = (): boolean =>
    override?.next !== undefined ||
    (!override?.param && first.operation !== undefined && declaresNext(api.catalog, first.operation))
  const isExpected = isFollowed(page.position) || (walk.pages === 1 && (hasEmptyNext || isDeclared()))
  return isExpected && !(looksFull(walk, page) && computed.some(isByNumber))
}

/** A full first page without even an empty field for the next one may have lost it to a proxy, or to a misspelt setting. */
function isMarkMissing({ listCall, walk, page }: State): boolean {
  const isFull = listCall.override?.next === undefined ? page.length === page.requestedSize : looksFull(walk, page)
  const hasField =
    page.signals.hasEmptyNext || page.outline.fields.some((field) => formatPath(field) === listCall.override?.next)
  return walk.pages === 1 && isFull && !hasField
}

/** Nothing leads on from this page, so it is the last unless it looks cut. */
function decideWithoutNext({ listCall, walk, page, reasonForMore, continuation }: State): Decision {
  if (continuation && 'unusable' in continuation) return { stuck: continuation.unusable }
  if (reasonForMore) return reportNoWayOn(reasonForMore)
  const { controls, afterIsOpaque } = listCall.scheme
  // The operation takes a cursor, and the response has none to give.
  if (controls.cursor || afterIsOpaque) return { end: page.length === page.requestedSize ? 'fullPage' : 'guess' }
  const { length, requestedSize, position, signals } = page
  const isCapped = position.strategy === 'size' && length % USUAL_CAP === 0 && !page.totals.includes(length)
  const lacksIds = (controls.after ?? controls.before) && length >= 10 && looksFull(walk, page) && !isById(position)
  const isFull = length === (requestedSize ?? signals.pageSize) && countSignsOfEnd(walk, page) === 0
  if (isFull || isCapped || (lacksIds && position.strategy === 'start'))
    return { stuck: 'the page is full, and nothing shows how to ask for the next' }
  return { end: 'guess' }
}

/** Decides what follows a page: another page, a probe, the end, or an error. `walk` already includes `page`. */
export function decideNextStep(
  listCall: ListCall,
  walk: Walk,
  page: Page,
  repeats: Repeats,
  history: History,
): Decision {
  const { signals, length, position } = page
  const reasonForMore = findSignOfMore(walk, signals.hasMore)
  // A link from page 1 leads to items that a first response of several pages already had.
  const continuation = walk.skipsAhead ? undefined : findContinuation(listCall, page)
  const computed = listNextPositions({ listCall, walk, page, hasMore: reasonForMore !== undefined })
  const state = { listCall, walk, page, reasonForMore, continuation, computed }

  // A flag that is worked out from the page's length is false too early where rows are hidden, as a total can show.
  if (signals.hasMore === false && !(reasonForMore && length > 0 && computed.some(isByNumber))) return { end: 'flag' }
  if (length > 0 && walk.idlePages > 0) {
    const isOnlyTheBound = isById(position) && length === 1 && walk.pageSize > 1
    if (isOnlyTheBound) return decideAfterEmptyPage(state)
    if (repeats.isSamePage || isById(position)) return decideAfterSamePage(state)
    if (walk.idlePages > MAX_IDLE_PAGES + (walk.hasChanged ? walk.pages : 0))
      return walk.mayBeOver ? END : { stuck: 'its pages repeat earlier items' }
  }
  if (continuation && 'position' in continuation)
    return follow(state, continuation.position, continuation.isGuess === true, history)
  if (length === 0) return decideAfterEmptyPage(state)
  if (walk.skipsAhead && isTotalConfirmed(walk)) return END
  const hasTwoSigns = countSignsOfEnd(walk, page) >= 2 && findUnmetTotal(walk) === undefined
  if (!reasonForMore && hasTwoSigns) return END
  if (!reasonForMore && hasEndMark(state)) return isMarkMissing(state) ? { end: 'fullPage' } : END
  if (!computed[0]) return decideWithoutNext(state)
  const lacksNext = !continuation && (isFollowed(position) || (signals.hasEmptyNext && walk.pages === 1))
  return advance(state, computed[0], lacksNext && !reasonForMore ? { mayBeOver: true } : {})
}
