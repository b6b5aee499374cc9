import type { ApiConfig, Limits } from '../config/schema.ts'
import type { UserCredentials } from '../net/auth/providers.ts'
import type { SearchedApi } from '../search/types.ts'
import type { Source } from '../sources/types.ts'

/** One version of an API's description. */
export interface LoadedApi extends SearchedApi {
  /** The local files that it was read from, including those that were looked for but are missing. */
  files: string[]
  /** Some of it came from a server, so it can change without a reload. */
  isRemote: boolean
  /** Where the spec was found, if its configured address is that of a documentation page or an API's root. */
  foundAt?: string | undefined
  /** Those of the catalog's warnings that are about the download. */
  downloadWarnings: string[]
  /** Returns a digest of the catalog's content. */
  getDigest(): string
}

export interface LoaderContext {
  name: string
  config: ApiConfig
  limits: Limits
  users: UserCredentials
  /** Whether a rule denies this path to callers without a scope. Such an operation is not suggested in errors. */
  isDenied(method: string, segments: readonly string[]): boolean
  /** Small descriptions may be compiled on the gateway's thread, because there are few APIs. */
  mayCompileInProcess: boolean
  /** Reports a slow step, such as `Indexing`. The API's name is added to it. */
  onLoading(step: string): void
  /** Reports a new version that no call of `load` asked for, such as a tool list that a server has changed. */
  onLoaded(api: LoadedApi): void
}

/**
 * Gets one API's description, and makes the source that serves it. While the description is unchanged, every load
 * gives the same `catalog` object. Loads throw `ConfigError`, or `auth_required` if a user has to sign in first.
 */
export interface ApiLoader {
  /** The description can only be had with a user's own credentials, or may differ from user to user. */
  readonly isPerUser: boolean
  /** `load` starts a program, so it is not called merely to look for changes. */
  readonly startsProcess?: boolean
  /** Reads files and the cache, and contacts nobody. Returns undefined if that is not enough. */
  loadLocally(): Promise<LoadedApi | undefined>
  /** Asks the server for its current description. There is no `user` when the gateway asks of its own accord. */
  load(user?: string): Promise<LoadedApi>
  /** `api` is always a result of this loader. */
  createSource(api: LoadedApi): Source
  close?(): Promise<void>
}
