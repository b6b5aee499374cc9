import type { SourceKind } from '../common/source-kinds.ts'
import { splitPath, splitTemplate } from './pattern.ts'
import type { Problem } from './problem.ts'
import type { ApiConfig } from './schema.ts'

/** The settings of an API that is described by a document. */
export type ApiWithSpec = ApiConfig & { spec: string }

export const getKind = ({ mcp, graphql }: ApiConfig): SourceKind => (mcp ? 'mcp' : graphql ? 'graphql' : 'openapi')

export const hasSpec = (api: ApiConfig): api is ApiWithSpec => api.spec !== undefined

/** Returns the address of an MCP server that is reached over HTTP. */
export const getMcpUrl = ({ mcp }: ApiConfig): string | undefined => (typeof mcp === 'string' ? mcp : undefined)

/** Lists the ways in which rules read an operation's path. A rule applies if it matches any of them. */
export function listRulePaths(kind: SourceKind, method: string, path: string): string[][] {
  if (kind === 'graphql') return [splitPath(path).slice(0, 1)]
  // A tool's name is one segment, even if it has a slash, and can still be pasted into a rule as it is.
  if (method === 'CALL' && kind === 'mcp') return [[path.slice(1).replaceAll('/', '%2F')], splitPath(path)]
  return [splitTemplate(path)]
}

const isSet = (value: unknown): boolean =>
  typeof value === 'object' && value !== null ? Object.keys(value).length > 0 : value !== undefined

function listUnusedKeys(api: ApiConfig): [keys: (keyof ApiConfig)[], reason: string][] {
  const onlyForOpenApi: (keyof ApiConfig)[] = ['baseUrl', 'overlay', 'paging', 'defaults']
  if (api.unlisted !== 'deny') onlyForOpenApi.push('unlisted')
  if (api.mcp === undefined) return api.graphql ? [[onlyForOpenApi, 'is for OpenAPI, and cannot go with graphql.']] : []
  const overHttp: (keyof ApiConfig)[] = getMcpUrl(api) ? [] : ['auth', 'headers', 'tls', 'socket']
  return [
    [['spec', 'graphql', ...onlyForOpenApi], 'cannot go with mcp. Remove it, or give it an API of its own.'],
    [overHttp, 'is for a server at a URL. Give a command its credentials in mcp.env.'],
  ]
}

/** Finds the keys of an API that its kind lacks or would ignore. */
export function* findKindProblems(name: string, api: ApiConfig): Generator<Problem> {
  const { spec, mcp, graphql, auth } = api
  if (!spec && !mcp && !graphql) {
    yield { path: ['apis', name, 'spec'], message: 'is required. For another kind of API, set mcp or graphql.' }
  }
  if (auth?.type === 'authorizationCode' && !auth.clientId && (!mcp || auth.clientSecret)) {
    yield { path: ['apis', name, 'auth', 'clientId'], message: 'is required.' }
  }
  for (const [keys, message] of listUnusedKeys(api)) {
    for (const key of keys) if (isSet(api[key])) yield { path: ['apis', name, key], message }
  }
}
