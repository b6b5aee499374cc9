import { ConfigError } from '../common/errors.ts'
import { clip } from '../common/values.ts'

export type KeyPath = readonly PropertyKey[]

/** One mistake in a configuration. Its message never holds a value, since any value may be a secret. */
export interface Problem {
  path: KeyPath
  message: string
}

const MOST_SHOWN = 20

/** Formats a path as people write it: `apis.shop.rules[0].match`. */
export function keyName(path: KeyPath): string {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${clip(String(key), 60)}`))
  return steps.join('').replace(/^\./, '') || 'The configuration'
}

/** Throws all the mistakes at once, so that one edit can fix them. */
export function refuse(problems: readonly Problem[]): void {
  if (problems.length === 0) return
  const lines = problems.slice(0, MOST_SHOWN).map(({ path, message }) => `${keyName(path)} ${message}`)
  if (problems.length > MOST_SHOWN) lines.push(`There are ${problems.length - MOST_SHOWN} more mistakes.`)
  throw new ConfigError(lines.join('\n'))
}
