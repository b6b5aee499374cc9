/** Finds environment variables whose value is still a reference, because the program that set them did not expand it. */
import { isRecord } from '../common/values.ts'
import type { ApiConfig, Config } from './schema.ts'

/** The ways in which MCP clients, shells and templates write a variable: `${X}`, `{{X}}`, `%X%` and `$X_TOKEN`. */
const PLACEHOLDER =
  /^(\w+ )?(\$\{[^{}]+\}|\$?\{\{[^{}]+\}\}|%[A-Z][A-Z\d_]{2,}%|\$(env:\w+|[A-Z\d_]+_(TOKEN|KEY|SECRET|PASSWORD)))$/

const isPlaceholder = (variable: string, value: string): boolean =>
  value === `$${variable}` || PLACEHOLDER.test(value.trim())

/** Follows the name of a setting. The value is not quoted, since it may be a real secret after all. */
const describePlaceholder = (variable: string): string =>
  `reads the environment variable ${variable}, which holds a placeholder that was never expanded. The program that started Keyhole, usually the MCP client, passed it on as written. Set the value in that program's settings, or in its environment.`

function includesText(setting: unknown, text: string): boolean {
  if (typeof setting === 'string') return setting.includes(text)
  return (
    (Array.isArray(setting) || isRecord(setting)) && Object.values(setting).some((item) => includesText(item, text))
  )
}

function findPlaceholder(settings: Record<string, unknown>): string | undefined {
  for (const [variable, value = ''] of Object.entries(process.env)) {
    if (!isPlaceholder(variable, value)) continue
    const key = Object.keys(settings).find((key) => includesText(settings[key], value.trim()))
    if (key) return `\`${key}\` ${describePlaceholder(variable)}`
  }
  return undefined
}

/**
 * Returns a warning if an API's credentials came from a placeholder. They are still sent, because the API may not need
 * them, or a proxy may fill them in.
 */
export const warnOfPlaceholder = ({ auth, headers, defaults, mcp }: ApiConfig): string | undefined =>
  findPlaceholder({
    auth,
    headers,
    defaults,
    ...(typeof mcp === 'object' ? { 'mcp.env': mcp.env, 'mcp.args': mcp.args } : { mcp }),
  })

/** Warns if a key to the gateway or its store came from a placeholder. A store may already be encrypted with it. */
export function warnOfGuessableKey({ secret, http }: Config): string[] {
  const warning = findPlaceholder({ secret, 'http.auth.tokens': http.auth?.tokens })
  return warning ? [`${warning} Until then, anyone could guess it.`] : []
}
