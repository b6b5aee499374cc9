import type { Repeats } from '../checks/comparison.ts'
import type { History } from '../checks/history.ts'
import { createEndProbe } from '../checks/probes.ts'
import { countSignsOfEnd, findSignOfMore, findUnmetTotal, isTotalConfirmed, looksFull } from '../checks/signs.ts'
import type { ListCall } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import { declaresNext } from '../parameters/operation.ts'
import { isById, isByNumber, isCounted, isFollowed, type Position, toPositionKey } from '../position.ts'
import type { Decision, Walk } from '../walk.ts'
import { type Continuation, findContinuation } from './next-cursor.ts'
import { listNextPositions } from './strategies.ts'

/** How many pages in a row may bring nothing new, as pages of hidden rows do, before counting on is given up. */
const MAX_IDLE_PAGES = 3
/** A larger page that stops at a multiple of this has probably met the server's cap. */
const USUAL_CAP = 50

const END: Decision = { end: 'evidence' }

/** Everything that the next step depends on. `walk` already includes `page`. */
interface State {
  list: ListCall
  walk: Walk
  page: Page
  /** Why there must be more, if anything shows that. */
  more: string | undefined
  /** The next link or cursor that the response gives. */
  continuation: Continuation | undefined
  /** The next positions that the walk can work out for itself, the best first. */
  own: Position[]
}

/** Tries the next of the strategies that the first page allowed, if one is left. */
function tryAlternative({ alternatives = [] }: Walk, otherwise: Decision): Decision {
  const [next, ...rest] = alternatives
  return next ? { next, changes: { alternatives: rest, idlePages: 0, endProbe: undefined } } : otherwise
}

const reportNoWayOn = (more: string): Decision => ({ stuck: `${more}, and gives no way to the rest` })

/** Goes on to `next`, and notes how to tell whether the list has ended if that page brings nothing. */
function advance(state: State, next: Position, changes: Partial<Walk> = {}): Decision {
  const { list, walk, page, more, own } = state
  if (walk.idlePages > 0) return { next }
  const isFull = looksFull(walk, page)
  const mayBeAll = next.strategy === 'size' ? page.length !== page.requestedSize : !isFull
  const others = own.filter((other) => other !== next && (other.strategy !== 'firstId' || isFull))
  return {
    next,
    changes: {
      mayBeOver: !more && (mayBeAll || countSignsOfEnd(walk, page) > 0),
      endProbe: isFull && !more ? createEndProbe(list, walk, page, next) : undefined,
      alternatives: page.position.strategy === 'start' ? others : walk.alternatives,
      ...changes,
    },
  }
}

/** A `nextPage` may be numbered from 1 where requests count from 0, so it is only taken as a sign that there is more. */
function preferOwnNumber({ list, own }: State, given: Position): Position {
  const [setting, second] = given.settings
  const counted = own.find(({ strategy }) => strategy === 'page')
  const isPageNumber = setting && !second && setting.control.name === list.scheme.controls.page?.name
  const difference = Number(setting?.value) - Number(counted?.settings[0]?.value)
  return counted && isPageNumber && (difference === 0 || difference === 1) ? counted : given
}

function follow(state: State, given: Position, isGuess: boolean, history: History): Decision {
  const { list, walk, page, more } = state
  const next = preferOwnNumber(state, given)
  const stuck = { stuck: `the API gave the same ${next.url ? 'next link' : 'cursor'} again` }
  if (toPositionKey(next) === toPositionKey(page.position)) {
    // A feed that has caught up returns the cursor that it was given. A scroll keeps one cursor for all its pages.
    if (walk.idlePages > 0) return more ? stuck : END
  } else if (!walk.hasChanged && (history.hasAskedFor(next) || next.url === list.first.url)) return stuck
  // Some servers give a next link or cursor on every page, however far past the end.
  const isFarPastEnd = isCounted(page) && walk.idlePages > MAX_IDLE_PAGES
  if (page.length === 0 && (isFarPastEnd || isTotalConfirmed(walk))) return more ? reportNoWayOn(more) : END
  const findings = { ...walk.findings, announcesNext: walk.findings.announcesNext || !isGuess }
  // A clear promise of a next page outweighs a first page that merely looks short.
  const isPromised = !isGuess && (isByNumber(next) || (walk.pages === 1 && countSignsOfEnd(walk, page) === 0))
  return advance(state, next, { findings, ...(isPromised && { mayBeOver: false }) })
}

/** The server may ignore the position, or answer a position past the end with its last page. */
function decideAfterSamePage({ walk, page, more, own, continuation }: State): Decision {
  const { pages, idlePages, mayBeOver, endProbe } = walk
  const { position } = page
  const next = continuation && 'position' in continuation ? continuation.position : undefined
  const isSameCursor = next && toPositionKey(next) === toPositionKey(position)
  const stuck = { stuck: `the API gave the same ${isSameCursor ? (next.url ? 'next link' : 'cursor') : 'page'} again` }
  // Hidden rows, or a page of new rows at the top of the list, can also make one page come twice.
  const isWorthAnother = position.strategy === 'offset' || (position.strategy === 'page' && pages > 1 && !mayBeOver)
  if (isWorthAnother && idlePages === 1 && own[0]) return { next: own[0] }
  const isOver = !more && mayBeOver
  if (pages > 1 && isOver) return END
  if (more || isFollowed(position)) return tryAlternative(walk, isOver ? END : stuck)
  if (pages > 1 && (page.ids || !endProbe)) return isById(position) ? stuck : { end: 'guess' }
  const otherwise = tryAlternative(walk, isOver ? { end: 'guess' } : stuck)
  return endProbe ? { probe: { ...endProbe, otherwise } } : otherwise
}

function decideAfterEmptyPage({ walk, page, more, own, continuation }: State): Decision {
  const { strategy } = page.position
  const counted = own.find(isByNumber)
  if (more && counted && walk.idlePages <= MAX_IDLE_PAGES) return { next: counted }
  if (more) return tryAlternative(walk, reportNoWayOn(more))
  if (continuation && 'unusable' in continuation && !isByNumber(page.position)) return { stuck: continuation.unusable }
  if (strategy === 'lastId' && walk.alternatives?.[0]?.strategy === 'firstId') return tryAlternative(walk, END)
  if (strategy !== 'offset' || !walk.endProbe || walk.hasChanged || isTotalConfirmed(walk)) return END
  // An `offset` that counts pages, and not items, also leads from a full page to an empty one.
  const otherwise = tryAlternative(walk, { stuck: 'its offset does not seem to count items' })
  return { probe: { ...walk.endProbe, length: undefined, otherwise } }
}

/** Whether the lack of a next link or cursor ends the list. After a full page it may not, if a number can check it. */
function hasEndMark({ list, walk, page, own, continuation }: State): boolean {
  const { hasEmptyNext } = page.signals
  if (continuation) return false
  if (hasEmptyNext && walk.findings.announcesNext) return true
  const { api, first, override } = list
  const isDeclared = (): boolean =>
    override?.next !== undefined ||
    (!override?.param && first.operation !== undefined && declaresNext(api.catalog, first.operation))
  const isExpected = isFollowed(page.position) || (walk.pages === 1 && (hasEmptyNext || isDeclared()))
  return isExpected && !(looksFull(walk, page) && own.some(isByNumber))
}

/** Nothing leads on from this page, so it is the last unless it looks cut. */
function decideWithoutNext({ list, walk, page, more, continuation }: State): Decision {
  if (continuation && 'unusable' in continuation) return { stuck: continuation.unusable }
  if (more) return reportNoWayOn(more)
  const { controls, afterIsOpaque } = list.scheme
  // The operation takes a cursor, and the response has none to give.
  if (controls.cursor || afterIsOpaque) return { end: 'guess' }
  const { length, requestedSize, position, signals } = page
  const isCapped = position.strategy === 'size' && length % USUAL_CAP === 0 && !page.totals.includes(length)
  const lacksIds = (controls.after ?? controls.before) && length >= 10 && looksFull(walk, page) && !isById(position)
  const isFull = length === (requestedSize ?? signals.pageSize) && countSignsOfEnd(walk, page) === 0
  if (isFull || isCapped || (lacksIds && position.strategy === 'start'))
    return { stuck: 'the page is full, and nothing shows how to ask for the next' }
  return { end: 'guess' }
}

/** Decides what follows a page: another page, a probe, the end, or an error. `walk` already includes `page`. */
export function decideNextStep(list: ListCall, walk: Walk, page: Page, repeats: Repeats, history: History): Decision {
  const { signals, length, position } = page
  const more = findSignOfMore(walk, signals.hasMore)
  // A link from page 1 leads to items that a first response of several pages already had.
  const continuation = walk.overlap === undefined ? findContinuation(list, page) : undefined
  const own = listNextPositions({ list, walk, page, hasMore: more !== undefined })
  const state = { list, walk, page, more, continuation, own }

  // A flag that is worked out from the page's length is false too early where rows are hidden, as a total can show.
  if (signals.hasMore === false && !(more && length > 0 && own.some(isByNumber))) return { end: 'flag' }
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
  if (walk.overlap !== undefined && isTotalConfirmed(walk)) return END
  const hasTwoSigns = countSignsOfEnd(walk, page) >= 2 && findUnmetTotal(walk) === undefined
  if (!more && (hasTwoSigns || hasEndMark(state))) return END
  if (!own[0]) return decideWithoutNext(state)
  const lacksNext = !continuation && (isFollowed(position) || (signals.hasEmptyNext && walk.pages === 1))
  return advance(state, own[0], lacksNext && !more ? { mayBeOver: true } : {})
}
