import type { SourceResponse } from '../../../types.ts'
import type { History } from '../checks/history.ts'
import { decideAfterProbe } from '../checks/probes.ts'
import { startOver } from '../checks/shifts.ts'
import { isTotalConfirmed } from '../checks/signs.ts'
import type { ListCall } from '../list-call.ts'
import { PAST_THE_END } from '../page/problems.ts'
import { isFollowed } from '../position.ts'
import type { Decision, Walk } from '../walk.ts'
import { tryPageOne } from './first-page.ts'

/** The statuses with which APIs refuse a position that does not exist. */
const BAD_POSITION = [400, 404, 416, 422]

/** Page 0 can give a server a negative offset to crash on, and a page far past the end one that overflows. */
function decideAfterCrash(listCall: ListCall, walk: Walk): Decision | undefined {
  const { probe, doubts } = walk
  if (probe?.kind === 'far') return decideAfterProbe(probe, walk, undefined)
  if (listCall.scheme.firstPage === 0) return undefined
  const changes = { doubts: { ...doubts, pageZeroFailed: true } }
  if (!probe) return tryPageOne(listCall, walk, changes)
  if (probe.kind !== 'firstPage' || probe.method !== 'pageZero') return undefined
  return { next: walk.position, changes: { ...changes, findings: { ...walk.findings, firstPage: 1 } } }
}

/** Some APIs answer a position that does not exist with an error. Returns undefined if the error is a real one. */
export function decideAfterError(
  listCall: ListCall,
  walk: Walk,
  { status, body }: SourceResponse,
  history: History,
): Decision | undefined {
  const { probe, pages, mayBeOver, endProbe, findings, position } = walk
  if (status === 500) return decideAfterCrash(listCall, walk)
  if (!BAD_POSITION.includes(status)) return undefined
  if (probe) return decideAfterProbe(probe, walk, undefined)
  if (walk.ifRefused && (status === 400 || status === 422)) return walk.ifRefused
  if (pages === 0 && !mayBeOver) return tryPageOne(listCall, walk, {})
  if (walk.isRereading && walk.idlePages === 0 && position.strategy !== 'start') return startOver(walk, history)
  const wasPromised = isFollowed(position) && findings.announcesNext && !isTotalConfirmed(walk)
  if (wasPromised) return undefined
  if (mayBeOver) return { end: position.strategy === 'size' ? 'guess' : 'evidence' }
  if (!endProbe && walk.totals.length > 0) return undefined
  const text = Buffer.from(body.subarray(0, 1000)).toString()
  if (status === 416 || (status === 404 && PAST_THE_END.test(text))) return { end: 'evidence' }
  return endProbe && { probe: { ...endProbe, otherwise: { stuck: `the API answered ${status} for the next page` } } }
}
