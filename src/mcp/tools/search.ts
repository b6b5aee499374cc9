import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import { toInputSchema } from '../../gateway/arguments.ts'
import { SEARCH } from '../../gateway/tool-arguments.ts'
import { apiNames } from './api-names.ts'

export function searchTool(config: Config): Tool {
  return {
    name: SEARCH.tool,
    description: `Find API operations (${apiNames(config)}) before you call them with execute. Name every step of the task in one query, like "find customer by email, list their orders". The best hits have op, args and returns: enough to write the script. A query that is an op or a type name gives it in full; no query gives an overview.`,
    inputSchema: toInputSchema(SEARCH),
    ...(config.structuredOutput && { outputSchema: { type: 'object', properties: { hits: { type: 'array' } } } }),
    annotations: { readOnlyHint: true },
  }
}
