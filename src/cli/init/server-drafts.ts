/** Works out the settings for MCP servers and GraphQL APIs, which describe themselves and need no spec. */
import path from 'node:path'
import { errorMessage } from '../../common/errors.ts'
import { formatCount, isRecord } from '../../common/values.ts'
import { expand } from '../../config/expand.ts'
import { parseConfig } from '../../config/parse.ts'
import type { ApiConfig } from '../../config/schema.ts'
import { proposeReadRules } from '../../gateway/read-rules.ts'
import { configuredSecrets } from '../../net/auth/secrets.ts'
import { withOpenGateway } from '../with-gateway.ts'
import { type ApiSettings, referToVariable, toReference } from './credentials.ts'

export interface ServerDraft {
  name: string
  /** With a variable in place of each credential. Its only rules deny the tools that the client had turned off. */
  settings: ApiSettings
  /** The `match` of each tool that looks as if it only reads. */
  reads: string[]
  /** What trying the server showed, in a sentence. */
  finding: string
}

/** Returns the credentials that are written out in the settings. Those in variables are left alone. */
function findWrittenSecrets(settings: ApiSettings): string[] {
  const withoutVariables: Partial<ApiConfig> = JSON.parse(JSON.stringify(settings).replace(/\$\{[^}]*\}/g, ''))
  const { mcp, graphql, headers = {} } = withoutVariables
  return configuredSecrets({ mcp, graphql, headers, defaults: {} }, [])
}

/** `taken` has the value of each variable that earlier servers were given. */
function moveSecretsToVariables(name: string, settings: ApiSettings, taken: Map<string, string>): ApiSettings {
  const secrets = findWrittenSecrets(settings).sort((a, b) => b.length - a.length)

  function refer(wanted: string[], value: string): string {
    const isFree = (reference: string): boolean => (taken.get(reference) ?? value) === value
    let reference = wanted.find(isFree)
    for (let number = 2; !reference; number++) reference = [referToVariable(name, `key ${number}`)].find(isFree)
    taken.set(reference, value)
    return reference
  }

  function rewrite(value: unknown, key: string, parent: string): unknown {
    if (Array.isArray(value)) return value.map((item) => rewrite(item, 'key', key))
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([inner, item]) => [inner, rewrite(item, inner, key)]))
    const secret =
      typeof value === 'string' &&
      secrets.find((secret) => [secret, encodeURIComponent(secret)].some((form) => value.includes(form)))
    if (!secret) return value
    // A variable keeps its name where it can, since the user may already have it in their environment.
    if (parent === 'env' && /^[A-Za-z_]\w*$/.test(key))
      return refer([toReference(key), referToVariable(name, key)], value)
    if (parent !== 'env' && !value.includes('://') && value.includes(secret))
      return value.replace(secret, () => refer([referToVariable(name, parent === 'headers' ? 'token' : 'key')], secret))
    return refer([referToVariable(name, value.includes('://') ? 'url' : 'key')], value)
  }
  return rewrite(settings, '', '') as ApiSettings
}

async function tryServer(name: string, settings: ApiSettings): Promise<Pick<ServerDraft, 'reads' | 'finding'>> {
  if (expand(settings).problems.length > 0)
    return { reads: [], finding: 'It was not tried, because it reads a variable that is not set.' }
  const config = parseConfig({ apis: { [name]: settings } })
  try {
    const [api] = await withOpenGateway(config, (gateway) => gateway.loadAll())
    if (!api) return { reads: [], finding: `You have to sign in, with \`keyhole login ${name}\`.` }
    const finding = `${api.catalog.info.title} has ${formatCount(api.catalog.size, 'operation')}.`
    return { reads: proposeReadRules(api.catalog), finding }
  } catch (error) {
    return { reads: [], finding: `It does not work yet. ${errorMessage(error)}` }
  }
}

/** Leaves out what a command has by default. `folder` is that of the configuration file. */
function tidy(settings: ApiSettings, folder: string): ApiSettings {
  if (!isRecord(settings.mcp)) return settings
  const { args, cwd } = settings.mcp
  const relative = path.relative(folder, String(cwd))
  const place = relative.startsWith('..') || path.isAbsolute(relative) ? cwd : relative || undefined
  return {
    ...settings,
    mcp: { ...settings.mcp, args: Array.isArray(args) && args.length > 0 ? args : undefined, cwd: place },
  }
}

/** Starts each server once, to list its tools. One that fails is still drafted. */
export function draftServers(apis: Map<string, ApiSettings>, folder: string): Promise<ServerDraft[]> {
  const taken = new Map<string, string>()
  const drafts = [...apis].map(async ([name, settings]) => ({
    name,
    settings: tidy(moveSecretsToVariables(name, settings, taken), folder),
    ...(await tryServer(name, settings)),
  }))
  return Promise.all(drafts)
}
