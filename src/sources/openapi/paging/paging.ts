import type { Paging } from '../../types.ts'
import type { Api } from '../request/api.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { History } from './checks/history.ts'
import { adjustForWrite } from './checks/shifts.ts'
import { describeListCall, preparePosition } from './list-call.ts'
import { toWalk } from './migrate.ts'
import { comesInPages } from './parameters/operation.ts'
import { findPagingOverride } from './parameters/override.ts'
import { readPage } from './read-page.ts'
import { startWalk } from './start.ts'

/**
 * Pages through a list so that the script gets every item once, or an error. docs/reference/paging.md has the rules.
 *
 * The code in this folder uses these terms:
 * - A walk is one `paginate` call's way through a list. It is stuck if the list goes on but cannot be followed.
 * - A control is a parameter or body field that pages: a page number, an offset, a cursor or a page size.
 * - A scheme is an operation's controls, with what its spec says of their first and largest values.
 * - A position is what one request asks for. Its strategy is its kind, such as a next link or a page number.
 * - A page cursor is a walk's state between two pages, which the journal stores. It is not the API's own cursor.
 * - A probe is an extra request that settles a question, such as whether the list has ended. It gives the script no items.
 * - A finding is what a walk has learned about the server. A doubt is a sign that it may not have given every item once.
 * - A shift is when items move to earlier pages during a walk, because others were removed.
 */
export function createPaging(api: () => Api): Paging<OpenApiRequest> {
  return {
    isPaginated: (operation) =>
      findPagingOverride(api().config, operation.method, operation.path) !== undefined ||
      comesInPages(api().catalog, operation),
    start: (call) => startWalk(api(), call),
    prepare(cursor) {
      const { call, probe, position } = toWalk(cursor)
      return preparePosition(api(), call, probe?.position ?? position)
    },
    read(cursor, response, earlier) {
      const walk = toWalk(cursor)
      return readPage(describeListCall(api(), walk.call), walk, response, History.of(earlier))
    },
    afterWrite(cursor) {
      const walk = toWalk(cursor)
      return adjustForWrite(describeListCall(api(), walk.call), walk)
    },
  }
}
