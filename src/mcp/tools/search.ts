import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import type { SearchInput } from '../../search/types.ts'
import { apiNames } from './api-names.ts'
import { inputSchemaOf, type Signature } from './arguments.ts'

const USE_QUERY = 'Put the words in "query".'

export const SEARCH: Signature<SearchInput> = {
  tool: 'search',
  fields: {
    query: { type: 'string', description: 'Plain words, or an op or type name' },
    api: { type: 'string', description: 'Only this API' },
    method: { type: 'string', description: 'Only this HTTP method' },
    limit: { type: 'integer', description: 'Default 10, at most 50' },
    detail: { type: 'string', enum: ['auto', 'brief', 'full'], description: 'full adds docs and nested types' },
  },
  habits: {
    code: 'search runs no code. Say what you need in plain words, like {"query":"list open orders"}, then send the script to execute. A script can list every operation with await catalog.operations().',
    q: USE_QUERY,
    text: USE_QUERY,
    search: USE_QUERY,
    keywords: USE_QUERY,
    op: 'Put the op in "query" to get it in full.',
    path: 'Put the path in "query".',
  },
}

export function searchTool(config: Config): Tool {
  return {
    name: SEARCH.tool,
    description: `Find API operations (${apiNames(config)}) before you call them with execute. Name every step of the task in one query, like "find customer by email, list their orders". The best hits have op, args and returns: enough to write the script. A query that is an op or a type name gives it in full; no query gives an overview.`,
    inputSchema: inputSchemaOf(SEARCH),
    ...(config.structuredOutput && { outputSchema: { type: 'object', properties: { hits: { type: 'array' } } } }),
    annotations: { readOnlyHint: true },
  }
}
