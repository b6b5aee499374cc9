import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import { recipeAccess } from '../../knowledge/recipe-name.ts'
import type { Recipe } from '../../knowledge/types.ts'
import { runOutput } from './execute.ts'

export function recipeTool({ name, description, inputSchema }: Recipe, config: Config): Tool {
  return { name, description, inputSchema: { ...inputSchema, type: 'object' }, ...runOutput(config) }
}

/** The input goes through `JSON.parse`, because a `__proto__` key means something else in a literal. */
export function recipeScript(name: string, input: Record<string, unknown>): string {
  return `return ${recipeAccess(name)}(JSON.parse(${JSON.stringify(JSON.stringify(input))}))`
}
