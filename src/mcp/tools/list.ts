import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import type { OpenGateway } from '../../gateway/types.ts'
import { executeTool } from './execute.ts'
import { recipeTool } from './recipe.ts'
import { searchTool } from './search.ts'

const lists = new WeakMap<Config, Promise<Tool[]>>()

async function buildList(gateway: OpenGateway, config: Config): Promise<Tool[]> {
  const own = [searchTool(config), executeTool(config)]
  if (config.tools.length === 0) return own
  const { recipes } = await gateway.knowledge()
  const offered = recipes.filter(({ name }) => config.tools.includes(name))
  return [...own, ...offered.map((recipe) => recipeTool(recipe, config))]
}

/** Built once for each configuration, without waiting for the specs. */
export function listTools(gateway: OpenGateway): Promise<Tool[]> {
  const { config } = gateway
  const list = lists.get(config) ?? buildList(gateway, config)
  lists.set(config, list)
  return list
}
