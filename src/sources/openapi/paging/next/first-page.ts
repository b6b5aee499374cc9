import { listCredibleTotals } from '../checks/add-page.ts'
import { type ListCall, preparePosition } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import { readNumber } from '../parameters/controls.ts'
import type { Position } from '../position.ts'
import type { Decision, Walk } from '../walk.ts'

function toPageNumber({ scheme }: ListCall, strategy: Position['strategy'], value: number): Position | undefined {
  const control = scheme.controls.page
  return control && { strategy, settings: [{ control, value }] }
}

/** Where page 0 is empty or refused, pages may start at 1. Returns undefined unless page 0 was just asked for. */
export function tryPageOne(listCall: ListCall, walk: Walk, changes: Partial<Walk>): Decision | undefined {
  const number = readNumber(preparePosition(listCall.api, walk.call, walk.position), listCall.scheme.controls.page)
  const next = number === 0 && walk.pages === 0 && toPageNumber(listCall, 'page', 1)
  return next ? { next, changes: { ...changes, findings: { ...walk.findings, firstPage: 1 } } } : undefined
}

/** Starts again at the other of pages 0 and 1, if the response shows that the walk did not begin at the first page. */
export function checkFirstPage(listCall: ListCall, walk: Walk, page: Page): Decision | undefined {
  const { signals, number, position, length } = page
  if (walk.pages > 0) return undefined
  if (length === 0) return tryPageOne(listCall, walk, { mayBeOver: listCredibleTotals(page).length === 0 })
  const wasChosenBySpec =
    position.strategy === 'start' && position.settings.length === 0 && walk.skipped?.isPageChosen === false
  const next = wasChosenBySpec && number === 1 && signals.hasPrevious && toPageNumber(listCall, 'start', 0)
  return next ? { next } : undefined
}
