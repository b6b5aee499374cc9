import type { ApiLoader, LoaderContext } from './types.ts'

export function createMcpLoader(_context: LoaderContext): ApiLoader {
  throw new Error('MCP is not built yet')
}
