import { ConfigError } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'
import { resolveLocation } from '../config/locations.ts'

/** The flags that every command takes. */
export interface Flags {
  config?: string
  spec?: string[]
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

/** Splits `NAME=value`. An `=` after a `/`, `.` or `:` is part of a path, URL or header. */
export function splitName(text: string): { name: string | undefined; value: string } {
  const name = /^([^=/\\.:?]+)=/.exec(text)?.[1]
  return { name, value: name ? text.slice(name.length + 1) : text }
}

function addSpecs(apis: Map<string, Settings>, specs: string[]): void {
  const seen = new Set<string>()
  for (const { name = DEFAULT_API_NAME, value } of specs.map(splitName)) {
    if (!value) throw new ConfigError('--spec needs a file or a URL.')
    if (seen.has(name)) {
      throw new ConfigError(`Two specs are named "${name}". Give each its own name: --spec NAME=FILE.`)
    }
    seen.add(name)
    // A flag's path is relative to the working folder, not to the configuration file.
    apis.set(name, { ...apis.get(name), spec: resolveLocation(value, process.cwd()) })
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
  for (const api of isForOneApi ? [findApi(apis, name, `--header 'NAME=${header}: …'`)] : apis.values()) {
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
  addSpecs(apis, flags.spec ?? [])
  if (apis.size === 0) return merged
  for (const { name, value } of (flags.baseUrl ?? []).map(splitName)) {
    findApi(apis, name, '--base-url NAME=URL').baseUrl = value
  }
  for (const header of flags.header ?? []) addHeader(apis, header)
  return { ...merged, apis: Object.fromEntries(apis) }
}
