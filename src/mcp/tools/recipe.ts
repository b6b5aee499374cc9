import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import type { Recipe } from '../../knowledge/types.ts'
import { runOutputSchema } from './execute.ts'

export function recipeTool({ name, description, inputSchema }: Recipe, config: Config): Tool {
  return { name, description, inputSchema: { ...inputSchema, type: 'object' }, ...runOutputSchema(config) }
}

/** The input goes through `JSON.parse`, because a `__proto__` key means something else in a literal. */
export function recipeScript(name: string, input: Record<string, unknown>): string {
  return `return recipes[${JSON.stringify(name)}](JSON.parse(${JSON.stringify(JSON.stringify(input))}))`
}
