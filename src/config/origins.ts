/** Remembers which environment variables a configuration's settings were read from, so that messages can name them. */
import { type KeyPath, keyName } from './problem.ts'
import type { Config } from './schema.ts'

const origins = new WeakMap<Config, Map<string, string[]>>()

export function recordVariables(config: Config, variablesByKey: Map<string, string[]>): void {
  origins.set(config, variablesByKey)
}

/** Lists the variables that the setting at `path`, or any setting inside it, was read from. */
export function listVariablesAt(config: Config, path: KeyPath): string[] {
  const name = keyName(path)
  const isInside = (key: string): boolean => key === name || key.startsWith(`${name}.`) || key.startsWith(`${name}[`)
  return [...new Set([...(origins.get(config) ?? [])].flatMap(([key, variables]) => (isInside(key) ? variables : [])))]
}
