import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import type { Recipe } from '../../knowledge/types.ts'
import type { PendingGateway } from '../shared-state.ts'
import { executeTool } from './execute.ts'
import { recipeTool } from './recipe.ts'
import { searchTool } from './search.ts'

const lists = new WeakMap<Config, Promise<Tool[]>>()

export async function offeredRecipes(gateway: PendingGateway): Promise<Recipe[]> {
  const { tools } = gateway.config
  if (tools.length === 0) return []
  const { recipes } = await (await gateway.opened).knowledge()
  return recipes.filter(({ name }) => tools.includes(name))
}

async function buildList(gateway: PendingGateway, config: Config): Promise<Tool[]> {
  const recipes = await offeredRecipes(gateway)
  return [searchTool(config), executeTool(config), ...recipes.map((recipe) => recipeTool(recipe, config))]
}

/** The list is built once for each configuration, without waiting for the specs to load. */
export function listTools(gateway: PendingGateway): Promise<Tool[]> {
  const { config } = gateway
  const list = lists.get(config) ?? buildList(gateway, config)
  lists.set(config, list)
  return list
}
