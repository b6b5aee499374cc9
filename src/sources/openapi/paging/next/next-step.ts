import type { Repeats } from '../checks/comparison.ts'
import type { History } from '../checks/history.ts'
import { createEndProbe } from '../checks/probes.ts'
import { countSignsOfEnd, findSignOfMore, findUnmetTotal, isTotalConfirmed, looksFull } from '../checks/signs.ts'
import type { ListCall } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import { hasPageOrOffset, isById, isByNumber, isFollowed, type Position, toPositionKey } from '../position.ts'
import type { Decision, Walk } from '../walk.ts'
import { type Continuation, findContinuation } from './continuation.ts'
import { decideWithoutNext, hasEndMark, isMarkMissing } from './last-page.ts'
import { decideAfterEmptyPage, decideAfterSamePage } from './no-new-items.ts'
import { END, END_AT_FULL_PAGE, MAX_IDLE_PAGES, reportNoWayOn, reportRepeat, type State } from './state.ts'
import { listNextPositions } from './strategies.ts'

/** A parameter that is declared as text may take only cursors, and refuse a number or an id that the walk makes up. */
function planForRefusal(
  { walk, page, reasonForMore }: State,
  next: Position,
  others: Position[],
): Decision | undefined {
  if (page.position.strategy !== 'start' || isFollowed(next)) return undefined
  const [other, ...alternatives] = others.filter(isByNumber)
  if (other) return { next: other, changes: { alternatives, ifRefused: undefined, endProbe: undefined } }
  if (reasonForMore || next.settings[0]?.control.numeric !== false) return undefined
  const mayBeFull = page.requestedSize === undefined ? looksFull(walk, page) : page.length === page.requestedSize
  return mayBeFull ? END_AT_FULL_PAGE : { end: 'guess' }
}

/** Goes on to `next`, and notes how to tell whether the list has ended if that page brings nothing. */
function advance(state: State, next: Position, changes: Partial<Walk> = {}): Decision {
  const { listCall, walk, page, reasonForMore, computed } = state
  if (walk.idlePages > 0) return { next, changes }
  const isFull = looksFull(walk, page)
  const mayBeAll = next.strategy === 'size' ? page.length !== page.requestedSize : !isFull
  const others = computed.filter((other) => other !== next && (other.strategy !== 'firstId' || isFull))
  return {
    next,
    changes: {
      mayBeOver: !reasonForMore && (mayBeAll || countSignsOfEnd(walk, page) > 0),
      endProbe: isFull && !reasonForMore ? createEndProbe(listCall, walk, page, next) : undefined,
      alternatives: page.position.strategy === 'start' ? others : walk.alternatives,
      ifRefused: planForRefusal(state, next, others),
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

function follow(
  state: State,
  { position: given, isGuess, plainUrl }: Extract<Continuation, { position: Position }>,
  history: History,
): Decision {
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
  const refused = { findings: { ...findings, refusesFiltersInLinks: true }, ifRefused: undefined }
  const ifRefused = plainUrl === undefined ? undefined : { next: { ...next, url: plainUrl }, changes: refused }
  return advance(state, next, { findings, ifRefused, ...(isPromised && { mayBeOver: false }) })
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
  const continuation = walk.skipsAhead ? undefined : findContinuation(listCall, walk, page)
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
  if (continuation && 'position' in continuation) return follow(state, continuation, history)
  if (length === 0) return decideAfterEmptyPage(state)
  if (walk.skipsAhead && isTotalConfirmed(walk)) return END
  const hasTwoSigns = countSignsOfEnd(walk, page) >= 2 && findUnmetTotal(walk) === undefined
  if (!reasonForMore && hasTwoSigns) return END
  if (!reasonForMore && hasEndMark(state)) return isMarkMissing(state) ? END_AT_FULL_PAGE : END
  if (!computed[0]) return decideWithoutNext(state)
  const lacksNext = !continuation && (isFollowed(position) || (signals.hasEmptyNext && walk.pages === 1))
  return advance(state, computed[0], lacksNext && !reasonForMore ? { mayBeOver: true } : {})
}
