import type { Tool } from '@modelcontextprotocol/server'
import type { Schema } from '../../catalog/model.ts'
import type { Config } from '../../config/schema.ts'
import { coerceScalar, isOmitted, unknownArgument } from '../../gateway/arguments.ts'
import { formatRecipeReference } from '../../knowledge/recipe-name.ts'
import type { Recipe } from '../../knowledge/types.ts'
import { runOutput } from './execute.ts'

export function recipeTool({ name, description, inputSchema }: Recipe, config: Config): Tool {
  return { name, description, inputSchema: { ...inputSchema, type: 'object' }, ...runOutput(config) }
}

/** Lists a schema and, recursively, its `allOf` and `anyOf` members. */
const flattenSchema = (schema: Schema): Schema[] => [
  schema,
  ...[...(schema.allOf ?? []), ...(schema.anyOf ?? [])].flatMap(flattenSchema),
]

/** Converts a scalar to a type that `parts` allow, such as "7" to 7. If none fits, the recipe itself reports it. */
function coerce(value: unknown, parts: Schema[]): unknown {
  const types = parts.flatMap((part) => [...(part.type ?? []), ...(part.enum ?? []).map((choice) => typeof choice)])
  const fits = types.map((type) => coerceScalar(type, value)).filter((fit) => fit !== undefined)
  return fits.some((fit) => fit === value) ? value : (fits[0] ?? value)
}

/** Reads arguments by the same rules as the other tools, unless the recipe's `input` schema says otherwise. */
function readInput({ name, input, inputSchema }: Recipe, args: Record<string, unknown>): Record<string, unknown> {
  const fields = flattenSchema(input).flatMap(({ properties = {} }) => Object.entries(properties))
  const known = [...new Set(fields.map(([key]) => key))]
  const { properties, additionalProperties, patternProperties } = inputSchema
  const takesAnyName = additionalProperties || patternProperties || (!properties && known.length === 0)
  const dryRunAdvice = `For a dry run, call execute with { code: "${formatRecipeReference(name)}({ … })", dryRun: true }.`
  const entries = Object.entries(args).flatMap(([key, value]) => {
    const parts = fields.flatMap(([field, schema]) => (field === key ? flattenSchema(schema) : []))
    const isAllowedValue = parts.some((part) => (value === null && part.nullable) || part.enum?.includes(value))
    if (isOmitted(value) && !isAllowedValue) return []
    if (parts.length > 0) return [[key, coerce(value, parts)]]
    if (/^dry[-_]?run$/i.test(key)) throw unknownArgument(name, key, known, dryRunAdvice)
    if (!takesAnyName) throw unknownArgument(name, key, known)
    return [[key, value]]
  })
  return Object.fromEntries(entries)
}

/** The input goes through `JSON.parse`, because in an object literal a `__proto__` key would set the prototype. */
export function recipeScript(recipe: Recipe, args: Record<string, unknown>): string {
  const json = JSON.stringify(readInput(recipe, args))
  return `return ${formatRecipeReference(recipe.name)}(JSON.parse(${JSON.stringify(json)}))`
}
