/** Reads the servers in an MCP client's configuration, such as .mcp.json, .cursor/mcp.json or .vscode/mcp.json. */
import fs from 'node:fs'
import path from 'node:path'
import { z } from 'zod'
import { decodeText } from '../../common/decode.ts'
import { ConfigError, errorMessage } from '../../common/errors.ts'
import { isRecord } from '../../common/values.ts'
import { resolvePath } from '../../config/locations.ts'
import { toApiName } from '../../config/names.ts'
import type { ApiSettings } from './credentials.ts'

const text = z.union([z.string(), z.number(), z.boolean()]).transform(String)
const texts = z.record(z.string(), text.nullable()).default({})

const entry = z.object({
  type: z.string().optional(),
  command: z.string().optional(),
  args: z.array(text).default([]),
  env: texts,
  envFile: z.string().optional(),
  cwd: z.string().optional(),
  url: z.string().optional(),
  serverUrl: z.string().optional(),
  httpUrl: z.string().optional(),
  headers: texts,
  disabled: z.boolean().optional(),
  disabledTools: z.array(z.string()).default([]),
  excludeTools: z.array(z.string()).default([]),
  includeTools: z.array(z.string()).optional(),
})

type Entry = z.output<typeof entry>

/** Editors allow comments and trailing commas in these files. */
function parseJsonWithComments(source: string): unknown {
  const keepStrings = (match: string): string => (match.startsWith('"') ? match : '')
  const withoutComments = source.replace(/"(?:[^"\\]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\//g, keepStrings)
  return JSON.parse(withoutComments.replace(/"(?:[^"\\]|\\.)*"|,(?=\s*[}\]])/g, keepStrings))
}

function readEntries(file: string): Record<string, unknown> {
  let root: unknown
  try {
    root = parseJsonWithComments(decodeText(fs.readFileSync(file)))
  } catch (error) {
    // The parser's message quotes the file, which may hold a token.
    throw new ConfigError(
      `${file} cannot be read: ${error instanceof SyntaxError ? 'it is not valid JSON.' : errorMessage(error)}`,
    )
  }
  const { mcpServers, servers, context_servers, mcp } = isRecord(root) ? root : {}
  const entries = [mcpServers, servers, context_servers, isRecord(mcp) && mcp.servers].find(isRecord)
  if (!entries) throw new ConfigError(`${file} lists no MCP servers: it has no "mcpServers" or "servers".`)
  return entries
}

/** Rewrites the editors' variables in Keyhole's own form. An editor's `input` becomes an environment variable. */
function convertVariables(value: string, workspace: string): string {
  return value
    .replace(/\$\{env:(\w+)\}/g, '${$1}')
    .replace(/\$\{input:([^}]+)\}/g, (_, id: string) => `\${${id.replace(/\W/g, '_').toUpperCase()}}`)
    .replace(/\$\{workspaceFolder\}/g, () => workspace)
    .replace(/\$\{userHome\}/g, () => resolvePath('~', workspace))
}

function findSkipReason({ type, command, args, disabled, ...rest }: Entry): string | undefined {
  if (disabled) return 'it is disabled'
  if (type === 'sse') return 'it uses the old SSE transport. Add its Streamable HTTP address, if it has one'
  if (!command && !(rest.url ?? rest.serverUrl ?? rest.httpUrl)) return 'it has no command or url'
  const isKeyhole = [command, ...args].some((word) => /(^|[/\\])keyhole(-mcp)?([@./\\]|$)/.test(word ?? ''))
  return isKeyhole && args.includes('serve') ? 'it is Keyhole itself' : undefined
}

function toSettings(server: Entry, workspace: string): ApiSettings {
  const convert = (value: string): string => convertVariables(value, workspace)
  const convertAll = (values: Entry['env']): Record<string, string> =>
    Object.fromEntries(
      Object.entries(values).flatMap(([name, value]) => (value === null ? [] : [[name, convert(value)]])),
    )
  const { command, args, env, cwd, headers, url = server.serverUrl ?? server.httpUrl ?? '' } = server
  const rules = [...server.disabledTools, ...server.excludeTools].map(
    (tool) => ({ match: `CALL /${tool}`, action: 'deny' }) as const,
  )
  if (!command) return { mcp: convert(url), headers: convertAll(headers), rules }
  const folder = cwd ? path.resolve(workspace, convert(cwd)) : workspace
  return { mcp: { command: convert(command), args: args.map(convert), env: convertAll(env), cwd: folder }, rules }
}

/** Returns the settings of each server that Keyhole can take over, by a name that scripts can use. */
export function readClientFile(given: string, warn: (message: string) => void): Map<string, ApiSettings> {
  const file = resolvePath(given, process.cwd())
  // A client starts its servers in the project's folder, where it has one.
  const project = /^(.*)[/\\](\.mcp\.json|\.(vscode|cursor)[/\\][^/\\]+)$/.exec(file)?.[1]
  const apis = new Map<string, ApiSettings>()
  for (const [key, value] of Object.entries(readEntries(file))) {
    const { data: server } = entry.safeParse(value)
    const reason = server ? findSkipReason(server) : 'its settings are not those of a server'
    if (!server || reason) {
      warn(`"${key}" was left out, because ${reason}.`)
      continue
    }
    if (server.envFile) warn(`"${key}" reads ${server.envFile}, which Keyhole does not. Add its variables to mcp.env.`)
    if (server.includeTools)
      warn(`"${key}" is limited to some of its tools, but Keyhole offers all. Deny the others in its rules.`)
    let name = toApiName(key)
    for (let number = 2; apis.has(name); number++) name = `${toApiName(key)}${number}`
    apis.set(name, toSettings(server, project ?? process.cwd()))
  }
  if (apis.size === 0) throw new ConfigError(`${file} has no server that Keyhole can take over.`)
  return apis
}
