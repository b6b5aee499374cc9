import { ConfigError, errorMessage } from '../common/errors.ts'
import { nearest } from '../common/nearest.ts'
import type { Config } from '../config/schema.ts'
import { readFolder, type SourceFile } from './folder.ts'
import type { Guide, Knowledge, Recipe } from './types.ts'

async function compileAll(sources: SourceFile[], warnings: string[]): Promise<Recipe[]> {
  if (sources.length === 0) return []
  const { compileRecipe } = await import('./recipe.ts')
  return sources.flatMap((source) => compileRecipe(source, warnings) ?? [])
}

async function parseGuides(sources: SourceFile[], warnings: string[]): Promise<Guide[]> {
  if (sources.length === 0) return []
  const { parseGuide } = await import('./guide.ts')
  return sources.flatMap(({ name, file, text }) => {
    try {
      const guide = parseGuide(name, text)
      if (guide.sections.length === 0) throw new Error('it has no text')
      return [guide]
    } catch (error) {
      warnings.push(`${file}: left out, because ${errorMessage(error)}`)
      return []
    }
  })
}

/** A recipe that exists but is broken has already caused a warning, and is not a configuration error. */
function checkTools(tools: string[], names: string[], recipes: Recipe[]): void {
  for (const tool of tools) {
    const refuse = (reason: string): never => {
      throw new ConfigError(`tools: "${tool}" ${reason}`)
    }
    if (!names.includes(tool)) {
      const meant = nearest(tool, names)
      const known =
        names.length > 0 ? `The recipes are ${names.join(', ')}.` : 'Set `recipes` to the folder that holds it.'
      refuse(`is not a recipe. ${meant ? `Did you mean "${meant}"?` : known}`)
    }
    if (tool === 'search' || tool === 'execute') refuse('is the name of a built-in tool. Rename the file.')
    if (!/^[\w.-]{1,64}$/.test(tool))
      refuse('cannot name a tool. Rename the file: up to 64 of A-Z, a-z, 0-9, _, - and .')
    if (recipes.some(({ name, inputSchema }) => name === tool && inputSchema.type !== 'object')) {
      refuse("cannot be a tool unless its `input` has `type: 'object'`.")
    }
  }
}

/** Reads the configured recipes and guides. None of their code runs. */
export async function loadKnowledge(
  config: Pick<Config, 'recipes' | 'guides' | 'tools'>,
): Promise<Knowledge & { files: string[] }> {
  const [scripts, pages] = await Promise.all([
    readFolder(config.recipes, 'recipes'),
    readFolder(config.guides, 'guides'),
  ])
  const warnings = [...scripts.warnings, ...pages.warnings]
  const recipes = await compileAll(scripts.sources, warnings)
  const names = scripts.sources.map(({ name }) => name)
  checkTools(config.tools, names, recipes)
  const guides = await parseGuides(pages.sources, warnings)
  return { recipes, guides, warnings, files: [...scripts.files, ...pages.files] }
}
