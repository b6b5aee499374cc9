import { createAccounts } from '../accounts/accounts.ts'
import { getCallerTokens } from '../accounts/caller-tokens.ts'
import type { AccountApi } from '../accounts/provider.ts'
import { type Accounts, hasAccounts } from '../accounts/types.ts'
import type { Audit } from '../audit/events.ts'
import type { ConfigError } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import { getMcpUrl, hasSpec } from '../config/kinds.ts'
import type { ApiConfig, Config } from '../config/schema.ts'
import { readTls } from '../config/tls.ts'
import type { Knowledge } from '../knowledge/types.ts'
import { readApiConnections } from '../net/api-connections.ts'
import { createPolicy, type Policy } from '../policy/policy.ts'
import type { Store } from '../store/types.ts'
import { ServedApi } from './served-api.ts'
import { ServedApis } from './served-apis.ts'
import { createSnapshot, type GatewaySnapshot, type Setup } from './snapshot.ts'

interface Options {
  store: Store
  audit: Audit
  log: Log
  onLoading?: ((step: string) => void) | undefined
  onFailure(error: ConfigError): void
}

const MAX_APIS_IN_PROCESS = 4

/** Returns text that changes whenever an MCP server would have to be started or reached in another way. */
function identifyServer({ rules: _rules, ...api }: ApiConfig, { limits }: Config): string {
  return JSON.stringify([api, api.tls && readTls(api.tls), limits.requestSeconds, limits.responseMb])
}

function toAccountApi({ name, config, current }: ServedApi): AccountApi {
  const mcpUrl = getMcpUrl(config)
  const baseUrl = mcpUrl ?? config.graphql ?? current?.source.baseUrl ?? config.baseUrl
  const schemes = current?.catalog.info.securitySchemes ?? []
  const { auth, socket } = config
  return { name, auth, schemes, baseUrl, mcpUrl, socket, connections: readApiConnections(config, baseUrl) }
}

/** Holds the configuration in use, and makes a new snapshot of it after a reload or a change in one of its APIs. */
export class LiveSetup {
  readonly accounts: Accounts
  readonly #options: Options
  #setup: Setup | undefined
  #snapshot: GatewaySnapshot | undefined
  #accountApis: AccountApi[] | undefined
  /** The APIs of the first configuration, or of a reload, while they load. */
  #starting: ServedApis | undefined
  readonly #serverIds = new WeakMap<ServedApi, string>()
  #isClosed = false

  constructor(options: Options) {
    this.#options = options
    const listApis = (): AccountApi[] => {
      this.#accountApis ??= this.#listAccountApis()
      return this.#accountApis
    }
    this.accounts = createAccounts({ ...options, listApis })
  }

  /** Must not be read before the first `apply` has resolved. */
  get snapshot(): GatewaySnapshot {
    this.#snapshot ??= createSnapshot(this.#setup as Setup, this.#options.log)
    if (this.#isClosed) void this.#snapshot.semantic?.close()
    return this.#snapshot
  }

  /** Switches to `config` once it can serve. If this throws, the configuration in use stays. */
  async apply(config: Config, loadingKnowledge: Promise<Knowledge>): Promise<void> {
    const previous = this.#setup?.served
    const policy = createPolicy(config)
    const names = Object.keys(config.apis)
    const served = new ServedApis(names.map((name, at) => this.#serve(name, [at + 1, names.length], config, policy)))
    this.#starting = served
    this.#accountApis = undefined
    try {
      const [knowledge] = await Promise.all([loadingKnowledge, served.start()])
      // An edit must not take away a spec, but one that is down anyway must not block every other edit.
      const wasDown = (name: string): boolean => previous?.get(name) !== undefined && !previous.get(name)?.current
      if (previous) await served.require(({ name, config }) => hasSpec(config) && !wasDown(name))
      this.#setup = { config, policy, knowledge, served }
    } catch (error) {
      await served.close(previous)
      throw error
    } finally {
      this.#starting = undefined
      this.#accountApis = undefined
    }
    await Promise.all([this.#discardSnapshot(), previous?.close(served)])
  }

  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.all([this.#snapshot?.semantic?.close(), this.#starting?.close(), this.#setup?.served.close()])
  }

  /** During a reload, this includes the APIs that only the new configuration has accounts for. */
  #listAccountApis(): AccountApi[] {
    const [inUse = [], starting = []] = [this.#setup?.served, this.#starting].map((served) =>
      served?.all.filter(({ config }) => hasAccounts(config)),
    )
    const added = starting.filter(({ name }) => !inUse.some((api) => api.name === name))
    return [...inUse, ...added].map(toAccountApi)
  }

  async #discardSnapshot(): Promise<void> {
    const semantic = this.#snapshot?.semantic
    this.#snapshot = undefined
    this.#accountApis = undefined
    await semantic?.close()
  }

  /** An MCP server may hold state, so a reload keeps it running if its settings are the same. */
  #serve(name: string, [number, count]: [number, number], config: Config, policy: Policy): ServedApi {
    const { store, onLoading, onFailure } = this.#options
    const settings = config.apis[name] as ApiConfig
    const serverId = settings.mcp && identifyServer(settings, config)
    const running = this.#setup?.served.get(name)
    if (serverId && running && this.#serverIds.get(running) === serverId) return running
    const api: ServedApi = new ServedApi({
      name,
      config: settings,
      limits: config.limits,
      users: { tokens: this.accounts.tokensFor(name), getCallerToken: getCallerTokens(store).get },
      isDenied: (method, segments) => (this.#setup?.policy ?? policy).isDenied(name, method, segments),
      mayCompileInProcess: count <= MAX_APIS_IN_PROCESS,
      onLoading: (step) => onLoading?.(`${step} ${name}${count > 1 ? ` (${number} of ${count})` : ''}`),
      onChange: () => void (this.#setup?.served.get(name) === api && this.#discardSnapshot()),
      onFailure,
    })
    if (serverId) this.#serverIds.set(api, serverId)
    return api
  }
}
