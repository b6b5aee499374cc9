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

/** Pages through a list so that the script gets every item once, or an error. docs/paging.md has the rules. */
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
