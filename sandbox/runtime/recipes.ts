import { fetchValue } from './calls.ts'
import { track } from './tracked.ts'

type Exports = { default?: (input: unknown) => unknown }

// biome-ignore lint/security/noGlobalEval: recipes are code, and this is the sandbox
const evaluate: (code: string) => (exports: Exports) => void = globalThis.eval

const loaded = new Map<string, Exports>()

/** The gateway checks the input and answers with the code, which so becomes part of the journal. */
async function runRecipe(name: string, input: unknown): Promise<unknown> {
  const code = (await fetchValue({ kind: 'recipe', name, input })) as string
  let exports = loaded.get(code)
  if (!exports) {
    exports = {}
    evaluate(`(function (exports) {${code}\n})\n//# sourceURL=recipe:${encodeURIComponent(name)}`)(exports)
    loaded.set(code, exports)
  }
  return await exports.default?.(input)
}

const camelCase = (name: string): string => name.replace(/[^\p{L}\p{N}]+(.)/gu, (_, next: string) => next.toUpperCase())

export function createRecipes(names: string[]): Record<string, unknown> {
  const callerOf =
    (name: string) =>
    (input: unknown = {}): Promise<unknown> =>
      track(runRecipe(name, input))
  const recipes = Object.fromEntries(names.map((name) => [name, callerOf(name)]))
  for (const name of names) {
    const alias = camelCase(name)
    if (!Object.hasOwn(recipes, alias)) Object.defineProperty(recipes, alias, { value: recipes[name] })
  }
  return recipes
}
