/** Remembers which environment variables a configuration's settings were read from, so that messages can name them. */
import { type KeyPath, keyName } from './problem.ts'
import type { ApiConfig, Config } from './schema.ts'

const origins = new WeakMap<Config, Map<string, string[]>>()
const credentialOrigins = new WeakMap<ApiConfig, string>()

export function recordVariables(config: Config, variablesByKey: Map<string, string[]>): void {
  origins.set(config, variablesByKey)
  for (const [name, api] of Object.entries(config.apis)) {
    const key = api.auth ? 'auth' : 'headers'
    const variables = listVariablesAt(config, ['apis', name, key])
    if (variables.length > 0) credentialOrigins.set(api, `\`${key}\` reads ${variables.join(' and ')}.`)
  }
}

/** Lists the variables that the setting at `path`, or any setting inside it, was read from. */
export function listVariablesAt(config: Config, path: KeyPath): string[] {
  const name = keyName(path)
  const isInside = (key: string): boolean => key === name || key.startsWith(`${name}.`) || key.startsWith(`${name}[`)
  return [...new Set([...(origins.get(config) ?? [])].flatMap(([key, variables]) => (isInside(key) ? variables : [])))]
}

/** Adds to `advice` a sentence that names the variables of an API's credentials, if it has any. */
export const nameCredentialVariables = (advice: string, api: ApiConfig): string =>
  [advice, credentialOrigins.get(api)].filter(Boolean).join(' ')
