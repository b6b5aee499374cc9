import { ConfigError } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'
import { isHttpUrl, resolveLocation } from '../config/locations.ts'
import { splitCommand } from './command-line.ts'

/** The flags that every command takes. */
export interface Flags {
  config?: string
  spec?: string[]
  mcp?: string[]
  graphql?: string[]
  baseUrl?: string[]
  header?: string[]
  writes?: string
  semantic?: boolean
  demo?: boolean
}

type Settings = Record<string, unknown>

export const DEFAULT_API_NAME = 'api'

const copyRecord = (value: unknown): Settings => (isRecord(value) ? { ...value } : {})

export const looksSecret = (header: string): boolean => /auth|cookie|key|token|secret|password|session/i.test(header)

/** Splits `NAME=value`. An `=` after a `/`, `.` or `:` is part of a path, URL or header, and after ` -` of a command. */
export function splitName(text: string): { name: string | undefined; value: string } {
  const name = /^(?![^=]* -)([^=/\\.:?]+)=/.exec(text)?.[1]
  return { name, value: name ? text.slice(name.length + 1) : text }
}

/** Whether the flags name an API, so that no configuration file is needed. */
export const namesApis = ({ spec, mcp, graphql }: Flags): boolean => Boolean(spec ?? mcp ?? graphql)

function toMcpSetting(value: string): unknown {
  if (isHttpUrl(value)) return value
  const [command, ...args] = splitCommand(value)
  return { command, args, env: {}, cwd: process.cwd() }
}

/** A flag's path is relative to the working folder, not to the configuration file. */
const SOURCE_FLAGS = {
  spec: {
    noun: 'specs',
    takes: 'a file or a URL',
    example: 'FILE',
    read: (value: string) => resolveLocation(value, process.cwd()),
  },
  mcp: { noun: 'APIs', takes: 'a URL or a command', example: 'URL', read: toMcpSetting },
  graphql: { noun: 'APIs', takes: 'a URL', example: 'URL', read: (value: string) => value },
}

function addApis(apis: Map<string, Settings>, flags: Flags): void {
  const seen = new Map<string, string>()
  for (const flag of ['spec', 'mcp', 'graphql'] as const) {
    const { noun, takes, example, read } = SOURCE_FLAGS[flag]
    for (const { name = DEFAULT_API_NAME, value } of (flags[flag] ?? []).map(splitName)) {
      if (!value.trim()) throw new ConfigError(`--${flag} needs ${takes}.`)
      // A GraphQL API may take its schema from the --spec of the same name.
      if (seen.has(name) && !(flag === 'graphql' && seen.get(name) === 'spec')) {
        throw new ConfigError(`Two ${noun} are named "${name}". Give each its own name: --${flag} NAME=${example}.`)
      }
      seen.set(name, flag)
      apis.set(name, { ...apis.get(name), [flag]: read(value) })
    }
  }
}

function findApi(apis: Map<string, Settings>, name: string | undefined, flag: string): Settings {
  const names = [...apis.keys()]
  const api = apis.get(name ?? (names.length > 1 ? DEFAULT_API_NAME : (names[0] ?? '')))
  if (api) return api
  const problem = name ? `There is no API named "${name}"` : 'There are several APIs'
  throw new ConfigError(`${problem}. Write ${flag}, where NAME is one of ${names.join(', ')}.`)
}

function addHeader(apis: Map<string, Settings>, text: string): void {
  const { name, value: line } = splitName(text)
  const [, header, value] = /^\s*([^:\s]+)\s*:(.*)$/s.exec(line) ?? []
  if (!header) throw new ConfigError("--header needs a name, a colon and a value, in quotes: --header 'Name: value'.")
  // One API's credential must not be sent to another.
  const isForOneApi = name || looksSecret(header)
  const overHttp = [...apis.values()].filter(({ mcp }) => !isRecord(mcp))
  for (const api of isForOneApi ? [findApi(apis, name, `--header 'NAME=${header}: …'`)] : overHttp) {
    const others = Object.entries(copyRecord(api.headers)).filter(([key]) => key.toLowerCase() !== header.toLowerCase())
    api.headers = Object.fromEntries([...others, [header, value?.trim()]])
    if (header.toLowerCase() === 'authorization') api.auth = undefined
  }
}

/** Returns `settings` with the flags overriding them. */
export function withFlags(settings: Settings, flags: Flags): Settings {
  const merged: Settings = { ...settings, ...(flags.writes && { writes: flags.writes }) }
  const search = settings.search ?? {}
  if (flags.semantic && isRecord(search)) merged.search = { ...search, semantic: true }
  const configured = settings.apis ?? {}
  // Malformed settings are left as they are, so that schema validation can explain the mistake.
  if (!isRecord(configured) || !Object.values(configured).every((api) => api === null || isRecord(api))) return merged
  const apis = new Map(Object.entries(configured).map(([name, api]) => [name, copyRecord(api)]))
  addApis(apis, flags)
  if (apis.size === 0) return merged
  for (const { name, value } of (flags.baseUrl ?? []).map(splitName)) {
    findApi(apis, name, '--base-url NAME=URL').baseUrl = value
  }
  for (const header of flags.header ?? []) addHeader(apis, header)
  return { ...merged, apis: Object.fromEntries(apis) }
}
