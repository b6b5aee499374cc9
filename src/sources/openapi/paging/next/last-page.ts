import { countSignsOfEnd, looksFull } from '../checks/signs.ts'
import { isNextField } from '../names.ts'
import { formatPath } from '../page/scan-json.ts'
import { declaresNext } from '../parameters/operation.ts'
import { isByNumber, isFollowed } from '../position.ts'
import type { Decision } from '../walk.ts'

import { END_AT_FULL_PAGE, reportNoWayOn, type State } from './state.ts'

/** A larger page that stops at a multiple of this has probably met the server's cap. */
const USUAL_CAP = 50

/** Whether the lack of a next link or cursor ends the list. After a full page it may not, if a number can check it. */
export function hasEndMark({ listCall, walk, page, computed, continuation }: State): boolean {
  const { hasEmptyNext } = page.signals
  if (continuation) return false
  if (walk.findings.announcesNext && (hasEmptyNext || page.position.strategy === 'start')) return true
  const { api, first, override } = listCall
  const isDeclared = (): boolean =>
    override?.next !== undefined ||
    (!override?.param && first.operation !== undefined && declaresNext(api.catalog, first.operation))
  const isExpected = isFollowed(page.position) || (walk.pages === 1 && (hasEmptyNext || isDeclared()))
  return isExpected && !(looksFull(walk, page) && computed.some(isByNumber))
}

/** A full first page without even an empty field for the next one may have lost it to a proxy, or to a misspelt setting. */
export function isMarkMissing({ listCall, walk, page }: State): boolean {
  const isFull = listCall.override?.next === undefined ? page.length === page.requestedSize : looksFull(walk, page)
  const hasField =
    page.signals.hasEmptyNext || page.outline.fields.some((field) => formatPath(field) === listCall.override?.next)
  return walk.pages === 1 && isFull && !hasField
}

/** Where nothing suggests paging but one field, that field may be about something else, as a cart's `item_count` is. */
function doubtUnpaged({ listCall, walk, page, reasonForMore, continuation }: State): Decision | undefined {
  const hasParameters = Object.keys(listCall.scheme.controls).length > 0
  const isExplicit =
    page.signals.hasMore || page.signals.nextLink || page.signals.nextFields.some(({ path }) => isNextField(path))
  if (hasParameters || isExplicit || walk.pages > 1 || looksFull(walk, page)) return undefined
  const sign = continuation && 'unusable' in continuation ? continuation.unusable : reasonForMore
  return sign ? { end: 'guess', doubt: `${sign}. If that is about this list, this is only a part of it.` } : undefined
}

/** Nothing leads on from this page, so it is the last unless it looks cut. */
export function decideWithoutNext(state: State): Decision {
  const { listCall, walk, page, reasonForMore, continuation } = state
  const unpaged = doubtUnpaged(state)
  if (unpaged) return unpaged
  if (continuation && 'unusable' in continuation) return { stuck: continuation.unusable }
  if (reasonForMore) return reportNoWayOn(reasonForMore)
  const { controls, afterIsOpaque } = listCall.scheme
  const { length, requestedSize, position, signals } = page
  const mayBeFull = requestedSize === undefined ? length >= 10 && looksFull(walk, page) : length === requestedSize
  // The operation takes a cursor, and the response has none to give.
  if (controls.cursor || afterIsOpaque) return mayBeFull ? END_AT_FULL_PAGE : { end: 'guess' }
  const isCapped = position.strategy === 'size' && length % USUAL_CAP === 0 && !page.totals.includes(length)
  const lacksIds = (controls.after ?? controls.before) && mayBeFull && position.strategy === 'start'
  const isFull = length === (requestedSize ?? signals.pageSize) && countSignsOfEnd(walk, page) === 0
  return isFull || isCapped || lacksIds
    ? { stuck: 'the page is full, and nothing shows how to ask for the next' }
    : { end: 'guess' }
}
