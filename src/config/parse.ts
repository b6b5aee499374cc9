import path from 'node:path'
import { z } from 'zod'
import { ConfigError } from '../common/errors.ts'
import { type Config, configSchema } from './schema.ts'

/** Checks a configuration, fills in `${VAR}` and the defaults, and resolves its paths against `folder`. */
export function parseConfig(input: unknown, folder: string = process.cwd()): Config {
  const parsed = configSchema.safeParse(input)
  if (!parsed.success) throw new ConfigError(z.prettifyError(parsed.error))
  for (const api of Object.values(parsed.data.apis)) {
    if (!/^https?:\/\//i.test(api.spec)) api.spec = path.resolve(folder, api.spec)
  }
  return parsed.data
}
