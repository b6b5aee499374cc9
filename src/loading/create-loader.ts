import type { ApiWithSpec } from '../config/kinds.ts'
import { createOpenApiLoader } from './openapi.ts'
import type { ApiLoader, LoaderContext } from './types.ts'

/** Imports the code for MCP or GraphQL only if an API needs it. */
export async function createLoader(context: LoaderContext): Promise<ApiLoader> {
  const { config } = context
  if (config.graphql) return (await import('./graphql.ts')).createGraphqlLoader(context, config.graphql)
  if (config.mcp) return (await import('./mcp.ts')).createMcpLoader(context, config.mcp)
  return createOpenApiLoader(context, config as ApiWithSpec)
}
