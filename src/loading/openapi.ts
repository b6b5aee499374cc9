import type { ApiWithSpec } from '../config/kinds.ts'
import { createOpenApiSource } from '../sources/openapi/source.ts'
import { loadSpec, loadSpecLocally } from './load-spec.ts'
import type { ApiLoader, LoaderContext } from './types.ts'

export function createOpenApiLoader(context: LoaderContext, config: ApiWithSpec): ApiLoader {
  const { name } = context
  return {
    isPerUser: false,
    loadLocally: () => loadSpecLocally(name, config, context),
    load: () => loadSpec(name, config, context),
    createSource: ({ catalog }) => createOpenApiSource({ ...context, catalog }),
  }
}
