import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import { toInputSchema } from '../../gateway/arguments.ts'
import { SEARCH } from '../../gateway/tool-arguments.ts'
import { apiNames } from './api-names.ts'

export function searchTool(config: Config): Tool {
  return {
    name: SEARCH.tool,
    description: `Find API operations (${apiNames(config)}) before you call them with execute. Write each step's action and resource, not the user's sentence: "find customer by email, list orders". If unsure of the API's terms, add other wordings in also. The best hits have op, args and returns: enough to write the script. If none fits, pick an op from more. A query that is an op or a type name gives it in full; no query gives an overview.`,
    inputSchema: toInputSchema(SEARCH),
    ...(config.structuredOutput && { outputSchema: { type: 'object', properties: { hits: { type: 'array' } } } }),
    annotations: { readOnlyHint: true },
  }
}
