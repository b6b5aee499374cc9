import { expand } from './expand.ts'
import { explain } from './explain.ts'
import { findKindProblems } from './kinds.ts'
import { resolveLocation, resolvePath, resolveSocket } from './locations.ts'
import { findNameProblem } from './names.ts'
import { recordVariables } from './origins.ts'
import { type Problem, refuse } from './problem.ts'
import { type ApiConfig, type Config, configSchema } from './schema.ts'
import { checkTls, isPem, TLS_KEYS } from './tls.ts'

/** Finds the mistakes that the schema cannot see, such as keys that are valid alone but not together. */
function* conflicts({ apis, store, secret, http: { auth } }: Config): Generator<Problem> {
  for (const [name, api] of Object.entries(apis)) {
    const message = findNameProblem(name)
    if (message) yield { path: ['apis', name], message }
    yield* findKindProblems(name, api)
    if (api.auth?.type === 'password' && api.auth.clientSecret && !api.auth.clientId) {
      yield { path: ['apis', name, 'auth', 'clientId'], message: 'is required with clientSecret.' }
    }
    if (api.auth?.type === 'tokenExchange' && !auth?.issuer) {
      const message = "is tokenExchange, which needs http.auth.issuer: it exchanges each caller's token from there."
      yield { path: ['apis', name, 'auth', 'type'], message }
    }
  }
  if (store && !secret) {
    const message = 'is required with `store`: every replica encrypts with it. Make one with `openssl rand -hex 32`.'
    yield { path: ['secret'], message }
  }
  if (!auth) return
  if (auth.clientId && !auth.issuer) yield { path: ['http', 'auth', 'issuer'], message: 'is required with clientId.' }
  if (auth.clientSecret && !auth.clientId) {
    yield { path: ['http', 'auth', 'clientId'], message: 'is required with clientSecret.' }
  }
  const holders = new Map<string, number>()
  for (const [at, { token }] of auth.tokens.entries()) {
    const message = `is the same as that of tokens[${holders.get(token)}]. Give each entry its own.`
    if (holders.has(token)) yield { path: ['http', 'auth', 'tokens', at, 'token'], message }
    else holders.set(token, at)
  }
}

function resolveApiPaths(api: ApiConfig, folder: string): void {
  const { auth, mcp, tls = {} } = api
  if (api.spec) api.spec = resolveLocation(api.spec, folder)
  if (typeof mcp === 'object') {
    const expandHome = (word: string): string => (/^~([/\\]|$)/.test(word) ? resolvePath(word, folder) : word)
    const cwd = resolvePath(mcp.cwd ?? '.', folder)
    api.mcp = { ...mcp, command: expandHome(mcp.command), args: mcp.args.map(expandHome), cwd }
  }
  api.overlay = api.overlay.map((overlay) => resolveLocation(overlay, folder))
  if (api.socket) api.socket = resolveSocket(api.socket, folder)
  if (auth?.type === 'command') {
    auth.cwd = resolvePath(auth.cwd ?? '.', folder)
    if (auth.command[0]?.startsWith('~')) auth.command[0] = resolvePath(auth.command[0], folder)
  }
  for (const key of TLS_KEYS) {
    const value = tls[key]
    if (value && !isPem(value)) tls[key] = resolvePath(value, folder)
  }
}

/** Checks a configuration, fills in `${VAR}` and the defaults, and resolves its paths against `folder`. */
export function parseConfig(input: unknown, folder: string = process.cwd()): Config {
  const { value, problems, variables } = expand(input)
  refuse(problems)
  // Generating a parser would take longer than parsing once without one.
  const parsed = configSchema.safeParse(value, { jitless: true })
  refuse(parsed.success ? [...conflicts(parsed.data)] : explain(parsed.error.issues, value, variables))
  const config = parsed.data as Config
  for (const api of Object.values(config.apis)) resolveApiPaths(api, folder)
  refuse(Object.entries(config.apis).flatMap(([name, { tls }]) => (tls ? checkTls(tls, ['apis', name, 'tls']) : [])))
  for (const key of ['recipes', 'guides', 'audit', 'files'] as const) {
    if (config[key]) config[key] = resolvePath(config[key], folder)
  }
  config.search.modelDir = config.search.modelDir ? resolvePath(config.search.modelDir, folder) : undefined
  recordVariables(config, variables)
  return config
}
