import { isErrorStatus } from '../../../common/success.ts'
import type { PageResult, SourceResponse } from '../../types.ts'
import type { History } from './checks/history.ts'
import { toPageResult } from './checks/outcome.ts'
import { readEndProbe, readProbe } from './checks/probes.ts'
import { findRepeats } from './checks/repeats.ts'
import { checkForShift, startOver } from './checks/shifts.ts'
import { isTotalConfirmed } from './checks/signs.ts'
import { addPage, listCredibleTotals } from './checks/tally.ts'
import { type ListCall, preparePosition } from './list-call.ts'
import { decideNextStep } from './next/next-step.ts'
import { PAST_THE_END } from './page/items.ts'
import { type Page, parsePage } from './page/page.ts'
import { readNumber } from './parameters/controls.ts'
import { isFollowed, type Position } from './position.ts'
import type { Decision, Probe, Walk } from './walk.ts'

/** The statuses with which APIs refuse a position that does not exist. */
const BAD_POSITION = [400, 404, 416, 422]
/** These are about the caller, and so say nothing of a position. */
const BAD_CALLER = [401, 403, 429]

function decideAfterProbe(probe: Probe, walk: Walk, page: Page | undefined): Decision {
  if (probe.kind === 'end') return readEndProbe(probe, page)
  const result = readProbe(probe, walk, page)
  return 'stuck' in result ? result : { next: walk.position, changes: result }
}

function toPageNumber({ scheme }: ListCall, strategy: Position['strategy'], value: number): Position | undefined {
  const control = scheme.controls.page
  return control && { strategy, settings: [{ control, value }] }
}

/** Where page 0 is empty or refused, pages may start at 1. */
function tryPageOne(list: ListCall, walk: Walk, wasEmpty: boolean): Decision | undefined {
  const number = readNumber(preparePosition(list.api, walk.call, walk.position), list.scheme.controls.page)
  const next = number === 0 && walk.pages === 0 && toPageNumber(list, 'page', 1)
  return next ? { next, changes: { findings: { ...walk.findings, firstPage: 1 }, mayBeOver: wasEmpty } } : undefined
}

/** Where the spec says that pages start at 1 and page 1 has one before it, the spec is wrong. */
function tryPageZero(list: ListCall, walk: Walk, { signals, number, position }: Page): Decision | undefined {
  const isOwnStart =
    position.strategy === 'start' && position.settings.length === 0 && walk.skipped?.isPageChosen === false
  const next = isOwnStart && walk.pages === 0 && number === 1 && signals.hasPrevious && toPageNumber(list, 'start', 0)
  return next ? { next } : undefined
}

/** Some APIs answer a position past the end with an error. Returns undefined if the error is a real one. */
function decideAfterError(
  list: ListCall,
  walk: Walk,
  { status, body }: SourceResponse,
  history: History,
): Decision | undefined {
  const { probe, pages, mayBeOver, endProbe, findings } = walk
  if (BAD_CALLER.includes(status)) return undefined
  if (probe) return decideAfterProbe(probe, walk, undefined)
  // Page 0 can give a server a negative offset to crash on.
  if (pages === 0 && !mayBeOver)
    return status < 500 || list.scheme.firstPage !== 0 ? tryPageOne(list, walk, false) : undefined
  if (!BAD_POSITION.includes(status)) return undefined
  if (walk.isRereading && walk.idlePages === 0 && walk.position.strategy !== 'start') return startOver(walk, history)
  if (isFollowed(walk.position) && findings.announcesNext && !isTotalConfirmed(walk)) return undefined
  if (mayBeOver) return { end: pages > 1 ? 'evidence' : 'guess' }
  if (!endProbe && walk.totals.length > 0) return undefined
  const text = Buffer.from(body.subarray(0, 1000)).toString()
  if (status === 416 || (status === 404 && PAST_THE_END.test(text))) return { end: 'evidence' }
  return endProbe && { probe: { ...endProbe, otherwise: { stuck: `the API answered ${status} for the next page` } } }
}

/** Reads the response to one request of a walk. Returns undefined if it is a failure to throw to the script. */
export function readPage(
  list: ListCall,
  walk: Walk,
  response: SourceResponse,
  history: History,
): PageResult | undefined {
  if (isErrorStatus(response.status)) {
    const decision = decideAfterError(list, walk, response, history)
    return decision && toPageResult(list, walk, decision)
  }
  if (response.failed) return undefined
  const position = walk.probe?.position ?? walk.position
  const page = parsePage(list, walk, { position, request: preparePosition(list.api, walk.call, position) }, response)
  if ('stuck' in page) return toPageResult(list, walk, page)

  const detour = walk.probe
    ? decideAfterProbe(walk.probe, walk, page)
    : ((page.length === 0 ? tryPageOne(list, walk, listCredibleTotals(page).length === 0) : undefined) ??
      tryPageZero(list, walk, page) ??
      checkForShift(walk, page, history))
  if (detour) return toPageResult(list, walk, detour)
  const repeats = findRepeats(list, walk, page, history)
  if (!('omit' in repeats)) return toPageResult(list, walk, repeats)

  const next = addPage(list, walk, page, repeats)
  const result = toPageResult(list, next, decideNextStep(list, next, page, repeats, history), page)
  const { omit } = repeats
  return omit.length === page.length
    ? result
    : { ...result, items: page.list?.path, omit: omit.length > 0 ? omit : undefined }
}
