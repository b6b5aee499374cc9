import { isErrorStatus } from '../../../common/success.ts'
import type { PageResult, SourceResponse } from '../../types.ts'
import { addPage } from './checks/add-page.ts'
import type { History } from './checks/history.ts'
import { toPageResult } from './checks/outcome.ts'
import { decideAfterProbe } from './checks/probes.ts'
import { findRepeats } from './checks/repeats.ts'
import { checkForShift } from './checks/shifts.ts'
import { type ListCall, preparePosition } from './list-call.ts'
import { decideAfterError } from './next/after-error.ts'
import { checkFirstPage } from './next/first-page.ts'
import { decideNextStep } from './next/next-step.ts'
import { type Page, parsePage } from './page/page.ts'
import type { Decision, Walk } from './walk.ts'

/** Returns a decision if the page's items must not go to the script: it answers a probe, or is the wrong page. */
function decideBeforeItems(listCall: ListCall, walk: Walk, page: Page, history: History): Decision | undefined {
  if (walk.probe) return decideAfterProbe(walk.probe, walk, page)
  return checkFirstPage(listCall, walk, page) ?? checkForShift(walk, page, history)
}

/**
 * Reads the response to one request of a walk: it parses the page, checks that it is the right one, leaves out repeated
 * items, counts the rest, and decides what follows. Returns undefined for a failure that is to be thrown to the script.
 */
export function readPage(
  listCall: ListCall,
  walk: Walk,
  response: SourceResponse,
  history: History,
): PageResult | undefined {
  if (response.failed) {
    const decision = isErrorStatus(response.status) ? decideAfterError(listCall, walk, response, history) : undefined
    return decision && toPageResult(listCall, walk, decision)
  }
  const position = walk.probe?.position ?? walk.position
  const page = parsePage(
    listCall,
    walk,
    { position, request: preparePosition(listCall.api, walk.call, position) },
    response,
  )
  if ('stuck' in page) return toPageResult(listCall, walk, page)
  const repeats = decideBeforeItems(listCall, walk, page, history) ?? findRepeats(listCall, walk, page, history)
  if (!('omit' in repeats)) return toPageResult(listCall, walk, repeats)

  const updatedWalk = addPage(listCall, walk, page, repeats)
  const result = toPageResult(
    listCall,
    updatedWalk,
    decideNextStep(listCall, updatedWalk, page, repeats, history),
    page,
  )
  const { omit } = repeats
  if (omit.length === page.length) return result
  return { ...result, items: page.array?.path, omit: omit.length > 0 ? omit : undefined }
}
