import { toCamelCase } from '../../src/common/camel-case.ts'
import { asBytes } from './bytes.ts'
import { fetchValue } from './calls.ts'
import { isThenable, toJsonValue } from './json.ts'
import { track } from './tracked.ts'

type Exports = { default?: (input: unknown) => unknown }

// biome-ignore lint/security/noGlobalEval: recipes are code, and this is the sandbox
const evaluate: (code: string) => (exports: Exports) => void = globalThis.eval

const loaded = new Map<string, Exports>()

/**
 * Converts the input to JSON values and bytes, so that the recipe gets exactly what the gateway checked. A value that
 * cannot be sent is left as it is, and rejected when the call is encoded.
 */
function toPlainValue(value: unknown, parents: unknown[] = []): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
  if (typeof value !== 'object' || value === null) return value
  if (asBytes(value) || isThenable(value) || parents.includes(value)) return value
  const form = toJsonValue('toJSON' in value && typeof value.toJSON === 'function' ? value.toJSON() : value)
  if (typeof form !== 'object' || form === null) return form ?? value
  const within = [...parents, value]
  if (Array.isArray(form)) return form.map((item) => toPlainValue(item, within))
  return Object.fromEntries(Object.entries(form).map(([key, item]) => [key, toPlainValue(item, within)]))
}

/** The gateway checks the input and answers with the code, so that the code is recorded in the journal. */
async function runRecipe(name: string, given: unknown): Promise<unknown> {
  const input = toPlainValue(given)
  const code = (await fetchValue({ kind: 'recipe', name, input })) as string
  let exports = loaded.get(code)
  if (!exports) {
    exports = {}
    evaluate(`(function (exports) {${code}\n})\n//# sourceURL=recipe:${encodeURIComponent(name)}`)(exports)
    loaded.set(code, exports)
  }
  return await exports.default?.(input)
}

export function createRecipes(names: string[]): Record<string, unknown> {
  const recipes = Object.fromEntries(
    names.map((name) => [name, (input: unknown = {}) => track(runRecipe(name, input))]),
  )
  for (const name of names) {
    const alias = toCamelCase(name)
    if (!Object.hasOwn(recipes, alias)) Object.defineProperty(recipes, alias, { value: recipes[name] })
  }
  return recipes
}
