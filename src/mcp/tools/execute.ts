import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import { toInputSchema } from '../../gateway/arguments.ts'
import { EXECUTE } from '../../gateway/tool-arguments.ts'
import { RUN_VIEW_TOOL_META } from '../app.ts'
import { describeExecute } from './execute-description.ts'

/** Returns the output fields that `execute` and the recipe tools share. */
export function runOutput({ structuredOutput }: Config): Pick<Tool, 'outputSchema' | '_meta'> {
  const outputSchema = { type: 'object', properties: { status: { type: 'string' } } } as const
  return { ...(structuredOutput && { outputSchema }), _meta: RUN_VIEW_TOOL_META }
}

export function executeTool(config: Config): Tool {
  return {
    name: EXECUTE.tool,
    description: describeExecute(config),
    inputSchema: toInputSchema(EXECUTE),
    ...runOutput(config),
  }
}
