import type { ListCall } from '../list-call.ts'
import { isLegacyPrevious } from '../migrate.ts'
import { readBoundaryId } from '../page/ids.ts'
import type { Page } from '../page/page.ts'
import { isById } from '../position.ts'
import type { Walk } from '../walk.ts'
import { type Comparison, mayRestart, range } from './comparison.ts'
import type { History } from './history.ts'
import { compareContents } from './repeats-by-content.ts'
import { compareIds } from './repeats-by-id.ts'

/** Finds the items of a page that the script has already been given, or asks for a probe that will show them. */
export function findRepeats(listCall: ListCall, walk: Walk, page: Page, history: History): Comparison {
  const { previous } = walk
  const { position, length, ids, nouns } = page
  if (!page.array || length === 0) return { omit: [] }
  if (isLegacyPrevious(walk, page.array, page)) {
    const isRestart = mayRestart(walk, page)
    return { omit: range(length), isRestart, isSamePage: !isRestart }
  }
  if (ids && previous?.ids) return compareIds(walk, page, ids, history)
  // A bound such as `max_id` may include the item that it names.
  if (isById(position) && position.settings[0]?.value === readBoundaryId(page.array, 0, nouns)) return { omit: [0] }
  return previous ? compareContents(listCall, walk, page, previous, history) : { omit: [] }
}
