import { ConfigError, errorMessage, KeyholeError } from '../common/errors.ts'
import { getKind } from '../config/kinds.ts'
import type { ApiConfig } from '../config/schema.ts'
import { createLoader } from '../loading/create-loader.ts'
import type { ApiLoader, LoadedApi, LoaderContext } from '../loading/types.ts'
import type { Source } from '../sources/types.ts'

export type ReadyApi = LoadedApi & { source: Source }

export interface ServedApiOptions extends Omit<LoaderContext, 'onLoaded'> {
  /** Called when `current` has been replaced. */
  onChange(): void
  /** Called when a load fails for another reason than the one before. */
  onFailure(error: ConfigError): void
}

/** After a failed load, the next waits this long at first, and twice as long after each further failure. */
const FIRST_RETRY_MS = 500
/** The longest wait between retries, and the shortest between two checks that scripts ask for. */
const CHECK_INTERVAL_MS = 10_000

export const isSignInError = (error: unknown): error is KeyholeError =>
  error instanceof KeyholeError && error.code === 'auth_required'

/** One configured API. It keeps the last description that loaded, and loads, fails and recovers apart from the others. */
export class ServedApi {
  readonly name: string
  readonly config: ApiConfig
  /** Absent until a load has succeeded. */
  current: ReadyApi | undefined
  /** Why the last load failed, if it did. */
  failure: ConfigError | undefined
  /** The last load was refused for want of a user's sign-in. */
  needsSignIn = false

  readonly #options: ServedApiOptions
  readonly #creating: Promise<ApiLoader>
  #loader: ApiLoader | undefined
  /** The loads in progress, and the times of scripts' last checks. Both are by user only if the loader is. */
  readonly #loads = new Map<string | undefined, Promise<void>>()
  readonly #checks = new Map<string | undefined, number>()
  #failures = 0
  #retryAt = 0

  constructor(options: ServedApiOptions) {
    this.name = options.name
    this.config = options.config
    this.#options = options
    this.#creating = createLoader({ ...options, onLoaded: (api) => this.#accept(api) })
    // Each load awaits this, and reports a failure.
    this.#creating.catch(() => {})
  }

  get isLoading(): boolean {
    return this.#loads.size > 0
  }

  /** Whether its server should be asked even though no call needs that. */
  get needsBackgroundLoad(): boolean {
    return this.current ? this.current.isRemote && !this.#loader?.startsProcess : !this.failure
  }

  /** Resolves when the loads that are in progress have ended, well or badly. */
  async waitForLoads(): Promise<void> {
    await Promise.allSettled(this.#loads.values())
  }

  /** Loads what files and the cache hold. It never rejects. */
  async loadLocally(): Promise<void> {
    try {
      this.#loader = await this.#creating
      const api = await this.#loader.loadLocally()
      if (api) this.#accept(api)
    } catch (error) {
      this.#fail(error)
    }
  }

  /** Loads the current description, or joins the load in progress. It rejects only if `user` has to sign in first. */
  load(user?: string): Promise<void> {
    const key = this.#toKey(user)
    const loading = this.#loads.get(key) ?? this.#attempt(key).finally(() => this.#loads.delete(key))
    this.#loads.set(key, loading)
    return loading
  }

  /** Like `load`, but does nothing soon after a failure. */
  async retry(user?: string): Promise<void> {
    if (this.#loads.has(this.#toKey(user)) || performance.now() >= this.#retryAt) await this.load(user)
  }

  /** Like `load`, but returns undefined if the description cannot have changed, or a script has just had it checked. */
  checkForChanges(user: string): Promise<void> | undefined {
    if (!this.current?.isRemote) return undefined
    const key = this.#toKey(user)
    const now = performance.now()
    for (const [other, time] of this.#checks) if (now - time >= CHECK_INTERVAL_MS) this.#checks.delete(other)
    if (this.#checks.has(key)) return this.#loads.get(key)
    this.#checks.set(key, now)
    return this.load(user)
  }

  async close(): Promise<void> {
    await (await this.#creating.catch(() => undefined))?.close?.()
  }

  #toKey(user: string | undefined): string | undefined {
    return this.#loader?.isPerUser ? user : undefined
  }

  async #attempt(user: string | undefined): Promise<void> {
    try {
      this.#accept(await (await this.#creating).load(user))
    } catch (error) {
      if (!isSignInError(error)) return this.#fail(error)
      this.failure = undefined
      this.needsSignIn = true
      if (user !== undefined) throw error
    }
  }

  #accept(api: LoadedApi): void {
    this.failure = undefined
    this.needsSignIn = false
    this.#failures = 0
    if (!this.#loader) return
    const isChanged = api.catalog !== this.current?.catalog
    const source = !isChanged && this.current ? this.current.source : this.#loader.createSource(api)
    this.current = { ...api, source }
    if (isChanged) this.#options.onChange()
  }

  #fail(cause: unknown): void {
    const subject = { openapi: 'The spec of', graphql: 'The schema of', mcp: 'The MCP server' }[getKind(this.config)]
    const failure = new ConfigError(`${subject} ${this.name}: ${errorMessage(cause)}`, { cause })
    if (failure.message !== this.failure?.message) this.#options.onFailure(failure)
    this.failure = failure
    this.#retryAt = performance.now() + Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, CHECK_INTERVAL_MS)
  }
}
