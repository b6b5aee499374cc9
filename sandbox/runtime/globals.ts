import type { ScriptStart } from '../protocol.ts'
import { createApi } from './api.ts'
import { installClock } from './clock.ts'
import { structuredClone } from './clone.ts'
import { createConsole } from './console.ts'
import { display } from './display.ts'
import { files } from './files.ts'
import { createGraphqlApi } from './graphql.ts'
import { createMcpApi } from './mcp.ts'
import { random, randomUUID } from './random.ts'
import { createRecipes } from './recipes.ts'
import { URLSearchParams } from './search-params.ts'
import { services } from './services.ts'
import { atob, btoa, TextDecoder, TextEncoder } from './text.ts'
import { createTimers } from './timers.ts'
import { URL } from './url.ts'

/** These escape the memory limit, or see what a replay cannot repeat: the collector's timing and the real clock. */
const REMOVED = ['WebAssembly', 'SharedArrayBuffer', 'Atomics', 'WeakRef', 'FinalizationRegistry', 'Temporal']

const API_FACTORIES = { openapi: createApi, mcp: createMcpApi, graphql: createGraphqlApi }

/** What every script has. This runs before the script is known. */
export function installCommonGlobals(onError: (error: unknown) => void): void {
  for (const name of REMOVED) Reflect.deleteProperty(globalThis, name)
  installClock()
  Math.random = random
  Error.stackTraceLimit = 30
  Object.assign(globalThis, createTimers(onError), services, {
    console: createConsole(),
    display,
    files,
    crypto: { randomUUID },
    URL,
    URLSearchParams,
    TextEncoder,
    TextDecoder,
    atob,
    btoa,
    structuredClone,
  })
}

/** A gateway may serve thousands of APIs, of which a script touches one or two. */
function defineLazily(name: string, create: () => unknown): void {
  const settle = (value: unknown): unknown => {
    Object.defineProperty(globalThis, name, { value, writable: true })
    return value
  }
  Object.defineProperty(globalThis, name, { configurable: true, get: () => settle(create()), set: settle })
}

export function installScriptGlobals({
  apis,
  kinds = {},
  recipes,
}: Pick<ScriptStart, 'apis' | 'kinds' | 'recipes'>): void {
  for (const name of apis) defineLazily(name, () => API_FACTORIES[kinds[name] ?? 'openapi'](name))
  const [only] = apis
  if (only && only !== 'api' && apis.length === 1) defineLazily('api', () => Reflect.get(globalThis, only))
  defineLazily('recipes', () => createRecipes(recipes))
}
