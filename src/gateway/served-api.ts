import { ConfigError, errorMessage, isSignInError } from '../common/errors.ts'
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
/** How long a user's own description counts as current for their searches. */
const USER_LOAD_INTERVAL_MS = 5 * 60_000

/** Notes the time for `key`, and returns true, unless it was already noted less than `ms` ago. */
function markIfDue<Key>(times: Map<Key, number>, key: Key, ms: number): boolean {
  const now = performance.now()
  // The oldest entries come first.
  for (const [other, time] of times) {
    if (now - time < ms) break
    times.delete(other)
  }
  if (times.has(key)) return false
  times.set(key, now)
  return true
}

/** One configured API. It keeps the last description that loaded, and loads, fails and recovers apart from the others. */
export class ServedApi {
  readonly name: string
  readonly config: ApiConfig
  /** Absent until a load has succeeded. */
  current: ReadyApi | undefined

  readonly #options: ServedApiOptions
  readonly #creating: Promise<ApiLoader>
  #loader: ApiLoader | undefined
  /** The loads in progress, and the times of scripts' last checks. Both are by user only if the loader is. */
  readonly #loads = new Map<string | undefined, Promise<void>>()
  readonly #checks = new Map<string | undefined, number>()
  readonly #userLoads = new Map<string, number>()
  /** Why the last load did not succeed. */
  #problem: ConfigError | 'sign-in' | undefined
  #hasAskedForSignIn = false
  #failures = 0
  /** The last failed load may be tried again from this time. Other users need not wait, if loads are by user. */
  #retry: { at: number; user: string | undefined } = { at: 0, user: undefined }

  constructor(options: ServedApiOptions) {
    this.name = options.name
    this.config = options.config
    this.#options = options
    this.#creating = createLoader({ ...options, onLoaded: (api) => this.#accept(api) })
    // Each load awaits this, and reports a failure.
    this.#creating.catch(() => {})
  }

  /** Why the last load failed, if it did. */
  get failure(): ConfigError | undefined {
    return this.#problem === 'sign-in' ? undefined : this.#problem
  }

  /** Whether the last load was refused for want of a user's sign-in. */
  get needsSignIn(): boolean {
    return this.#problem === 'sign-in'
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
    const key = this.#toKey(user)
    const isDue = key !== this.#retry.user || performance.now() >= this.#retry.at
    if (isDue || this.#loads.has(key)) await this.load(user)
  }

  /** Like `load`, but returns undefined if the description cannot have changed, or a script has just had it checked. */
  checkForChanges(user: string): Promise<void> | undefined {
    if (!this.current?.isRemote) return undefined
    const key = this.#toKey(user)
    return markIfDue(this.#checks, key, CHECK_INTERVAL_MS) ? this.load(user) : this.#loads.get(key)
  }

  /** An MCP server may offer each user who signs in other tools, so it is asked as each user who searches. */
  loadForNewUser(user: string): Promise<void> | undefined {
    if (!this.config.mcp || !this.#hasAskedForSignIn) return undefined
    return markIfDue(this.#userLoads, user, USER_LOAD_INTERVAL_MS) ? this.load(user) : undefined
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
      if (!isSignInError(error)) return this.#fail(error, user)
      this.#problem = 'sign-in'
      this.#hasAskedForSignIn = true
      if (user === undefined) return
      // The user's first search after signing in must ask again.
      this.#userLoads.delete(user)
      throw error
    }
  }

  #accept(api: LoadedApi): void {
    this.#problem = undefined
    this.#failures = 0
    if (!this.#loader) return
    const isChanged = api.catalog !== this.current?.catalog
    const source = !isChanged && this.current ? this.current.source : this.#loader.createSource(api)
    this.current = { ...api, source }
    if (isChanged) this.#options.onChange()
  }

  #fail(cause: unknown, user?: string): void {
    const subject = { openapi: 'The spec of', graphql: 'The schema of', mcp: 'The MCP server' }[getKind(this.config)]
    const failure = new ConfigError(`${subject} ${this.name}: ${errorMessage(cause)}`, { cause })
    if (failure.message !== this.failure?.message) this.#options.onFailure(failure)
    this.#problem = failure
    const delay = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, CHECK_INTERVAL_MS)
    this.#retry = { at: performance.now() + delay, user }
  }
}
