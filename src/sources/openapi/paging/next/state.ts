import { describeNoWayOn } from '../checks/signs.ts'
import type { ListCall } from '../list-call.ts'
import type { Page } from '../page/page.ts'
import type { Position } from '../position.ts'
import type { Decision, Walk } from '../walk.ts'
import type { Continuation } from './continuation.ts'

/** How many pages in a row may bring nothing new, as pages of hidden rows do, before counting on is given up. */
export const MAX_IDLE_PAGES = 3
export const END: Decision = { end: 'evidence' }
export const END_AT_FULL_PAGE: Decision = {
  end: 'guess',
  doubt: 'its last page was full and nothing confirmed the end, so there may be more. Check with a narrower query.',
}

/** Everything that the next step depends on. `walk` already includes `page`. */
export interface State {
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
export function tryAlternative({ alternatives = [] }: Walk, otherwise: Decision): Decision {
  const [next, ...rest] = alternatives
  return next ? { next, changes: { alternatives: rest, idlePages: 0, endProbe: undefined } } : otherwise
}

export const reportNoWayOn = (reasonForMore: string): Decision => ({ stuck: describeNoWayOn(reasonForMore) })

export const reportRepeat = (position?: Position): Decision => ({
  stuck: `the API gave the same ${position ? (position.url ? 'next link' : 'cursor') : 'page'} again`,
})
