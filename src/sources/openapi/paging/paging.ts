import { splitPath } from '../../../config/pattern.ts'
import type { Paging } from '../../types.ts'
import type { Api } from '../request/api.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { preparePage, readPage } from './pages.ts'
import { comesInPages, overrideFor } from './scheme.ts'
import { startWalk } from './start.ts'
import type { Walk } from './walk.ts'

export function createPaging(api: () => Api): Paging<OpenApiRequest> {
  return {
    isPaginated: (operation) =>
      overrideFor(api().config, operation.method, splitPath(operation.path)) !== undefined ||
      comesInPages(api().catalog, operation),
    start: (call) => startWalk(api(), call),
    prepare: (cursor) => preparePage(api(), cursor as Walk),
    read: (cursor, response) => readPage(api(), cursor as Walk, response),
  }
}
