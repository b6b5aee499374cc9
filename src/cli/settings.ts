import path from 'node:path'
import { ConfigError } from '../common/errors.ts'
import { findConfigFile, readConfigFile } from '../config/file.ts'
import { parseConfig } from '../config/parse.ts'
import type { Config } from '../config/schema.ts'
import { type Flags, namesApis, withFlags } from './flags.ts'
import { warn } from './terminal/output.ts'

export interface ConfigSource {
  file?: string
  /** Reads the file again on every call, and applies the flags to it. */
  read(): Promise<Config>
  /** Like `read`, but leaves the settings unchecked and their variables unexpanded. */
  readWritten(): Promise<Record<string, unknown>>
}

const NOTHING_TO_SERVE = `There is no keyhole.yaml in this folder, and no spec was named. Use one of:
--spec FILE|URL      an OpenAPI spec as it is
--mcp URL|COMMAND    an MCP server
--graphql URL        a GraphQL API
--config FILE        a configuration, which \`keyhole init SPEC\` writes
--demo               the built-in demo shop`

/** If the flags name an API, or with `--demo`, a configuration file in the working folder is ignored. */
function chooseConfigFile(flags: Flags): string | undefined {
  if (flags.demo && flags.config) throw new ConfigError('The demo has its own configuration: leave out --config.')
  const file = flags.config ?? (namesApis(flags) || flags.demo ? undefined : findConfigFile())
  return file === undefined ? undefined : path.resolve(file)
}

function parseSettings(file: string | undefined, settings: unknown): Config {
  try {
    return parseConfig(settings, file && path.dirname(file))
  } catch (error) {
    throw file && error instanceof ConfigError ? new ConfigError(`${file} cannot be used.\n${error.message}`) : error
  }
}

/** With `--demo`, this also starts the demo's server, which runs until the process ends. */
export async function openConfigSource(flags: Flags): Promise<ConfigSource> {
  const file = chooseConfigFile(flags)
  if (!file && !namesApis(flags) && !flags.demo) throw new ConfigError(NOTHING_TO_SERVE)
  const builtIn = flags.demo ? await (await import('../demo/settings.ts')).demoSettings() : {}
  const readWritten: ConfigSource['readWritten'] = async () =>
    withFlags(file ? await readConfigFile(file, warn) : builtIn, flags)
  return { file, readWritten, read: async () => parseSettings(file, await readWritten()) }
}

/**
 * Reads only the given keys, for commands that call no API. Such commands must work without a file, and without
 * the APIs' credentials, which are often set only in the MCP client's environment.
 */
export async function configWithoutApis(flags: Flags, keys: (keyof Config)[]): Promise<Config> {
  const file = chooseConfigFile(flags)
  const settings = file ? await readConfigFile(file, warn) : {}
  const wanted = Object.fromEntries(keys.map((key) => [key, settings[key]]))
  return { ...parseSettings(file, { ...wanted, apis: { api: { spec: 'unused' } } }), apis: {} }
}
