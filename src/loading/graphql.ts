import type { ApiLoader, LoaderContext } from './types.ts'

export function createGraphqlLoader(_context: LoaderContext, _endpoint: string): ApiLoader {
  throw new Error('GraphQL is not built yet')
}
