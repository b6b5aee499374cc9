import type { Catalog } from '../../../catalog/model.ts'
import type { ApiConfig } from '../../../config/schema.ts'
import type { Presets } from './presets.ts'
import type { RouteIndex } from './routes.ts'
import type { Servers } from './servers.ts'

/** Everything about one API that is needed to prepare a request to it. */
export interface Api {
  name: string
  catalog: Catalog
  config: ApiConfig
  servers: Servers
  routes: RouteIndex
  presets: Presets
  /** Whether a rule denies this path to callers without a scope. Such a path is not suggested in errors. */
  isDenied(method: string, segments: readonly string[]): boolean
}
