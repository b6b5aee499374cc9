import type { SourceKind } from '../common/source-kinds.ts'
import type { Call } from '../sources/types.ts'
import type { Recipe } from './types.ts'

/** Returns why a call would fail, or undefined. Unknown parts of the path are written as `{x}`. */
export type FindCallProblem = (api: string, call: Call) => string | undefined

/** Warns of what will fail at run time: operations that a spec lacks, recipes that do not exist, and imports. */
export async function recipeWarnings(
  recipes: Recipe[],
  apis: ReadonlyMap<string, SourceKind>,
  problemWith: FindCallProblem,
): Promise<string[]> {
  if (recipes.length === 0) return []
  const { findUses: usesOf } = await import('./recipe-uses.ts')
  // The sandbox also offers `order-status` as `orderStatus`.
  const bare = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, '').toLowerCase()
  const names = recipes.map(({ name }) => bare(name))
  return recipes.flatMap(({ file, code }) =>
    usesOf(code, apis).flatMap((use) => {
      const warning = (text: string): string[] => [`${file}:${use.line}: ${text}`]
      if (use.kind === 'import') return warning('a recipe cannot load modules. Only `import type` is allowed')
      if (use.kind === 'recipe')
        return names.includes(bare(use.name)) ? [] : warning(`there is no recipe "${use.name}"`)
      const problem = problemWith(use.api, use)
      return problem
        ? warning(`calls ${use.path ? `${use.method} ${use.path}` : 'a document'} on ${use.api}: ${problem}`)
        : []
    }),
  )
}
