import type { Accounts } from '../accounts/types.ts'
import type { Audit } from '../audit/events.ts'
import type { Caller } from '../common/caller.ts'
import type { Log } from '../common/log.ts'
import type { SourceKind } from '../common/source-kinds.ts'
import type { Config } from '../config/schema.ts'
import type { Knowledge } from '../knowledge/types.ts'
import type { LoadedApi } from '../loading/types.ts'
import type { RunStore } from '../runs/journal/run-store.ts'
import type { Pauses } from '../runs/pauses.ts'
import type { ExecuteAnswer, ExecuteInput, FrontOptions, RunOptions, RunOutcome } from '../runs/types.ts'
import type { SearchAnswer, SearchInput } from '../search/types.ts'
import type { Store } from '../store/types.ts'
import type { Tracer } from '../tracing/types.ts'

export type { Pauses }

export interface GatewayOptions {
  /** Defaults to JSON lines on stderr. */
  log?: Log
  /** Called for each slow step while specs load, for a terminal's progress line. */
  onLoading?: (step: string) => void
}

export interface CallOptions extends RunOptions {
  /** Defaults to the one local user. */
  caller?: Caller
}

export interface Finding {
  status: 'ok' | 'failed' | 'unknown' | 'unused'
  text: string
}

/** What one read showed about an API's settings. */
export interface CallReport {
  /** The read succeeded. */
  ok: boolean
  /** Absent if no operation was suitable. */
  op?: string
  /** Absent if there was no response. */
  status?: number
  address: Finding
  tls: Finding
  credentials: Finding
}

export interface CheckOptions {
  /** Also make one read of each API, and fetch the keys of `http.auth.issuer`. */
  call?: boolean
}

export interface ApiReport {
  name: string
  title: string
  /** Absent for OpenAPI. */
  kind?: SourceKind
  /** Where the spec was found, if `spec` is a documentation page or an API's root. */
  foundAt?: string
  operations: number
  baseUrl: string | undefined
  credentials: string
  /** The GETs that change state, and so count as writes. */
  writingGets: string[]
  /** For an MCP server: the `match` of each tool that looks as if it only reads, but counts as a write. */
  proposedReads?: string[]
  warnings: string[]
  call?: CallReport
}

export interface CheckReport {
  apis: ApiReport[]
  recipes: string[]
  guides: string[]
  /** Warnings that concern no single API: recipes, guides, the settings, the store and the sandbox. */
  warnings: string[]
}

export interface Gateway {
  /** The `search` tool. */
  search(input?: SearchInput, options?: CallOptions): Promise<SearchAnswer>
  /** The `execute` tool. */
  execute(input: ExecuteInput, options?: CallOptions): Promise<ExecuteAnswer>
  /** Like `execute`, but also returns the pause and the view that a user interface needs. */
  run(input: ExecuteInput, options?: CallOptions): Promise<RunOutcome>
  readonly pauses: Pauses
  /** The JSON text of a result that was cut. */
  keptResult(user: string, id: string): Promise<string | undefined>
  /**
   * With `search.semantic`, waits for the model and all vectors; until then, `search` ranks by words. Rejects with
   * `ConfigError` if they cannot be had.
   */
  prepareSearch(options?: { onProgress?: (step: string) => void }): Promise<void>
  /** Includes `prepareSearch`. */
  check(options?: CheckOptions): Promise<CheckReport>
  /** The `.d.ts` of the script globals, in pieces. */
  declarations(): Promise<Iterable<string>>
  /** Stops at once, or after giving runs up to `drainSeconds` to finish. No worker is left. */
  close(options?: { drainSeconds?: number }): Promise<void>
}

/** The gateway as the CLI and the servers use it. Its configuration is available before the specs have loaded. */
export interface OpenGateway extends Gateway {
  readonly config: Config
  readonly log: Log
  /** Resolves once some API can be served, perhaps from the cache. Rejects with `ConfigError` if none can. */
  readonly ready: Promise<void>
  /** Gives the APIs that serve a cached copy a moment to replace it, for a process that may end soon. */
  waitForRefresh(): Promise<void>
  /** Like `waitForRefresh`, but also rejects with `ConfigError` if an API that has a `spec` cannot be served. */
  requireSpecs(): Promise<void>
  /** Asks every server for its current description. Rejects with `ConfigError` if any load fails. */
  loadAll(): Promise<LoadedApi[]>
  /** The rest of `check` after `loadAll`. It leaves out the APIs that failed to load. */
  checkLoaded(options: CheckOptions): Promise<CheckReport>
  readonly store: Store
  /** Undefined unless the environment names an OpenTelemetry collector. */
  readonly tracer: Promise<Tracer | undefined>
  run(input: ExecuteInput, options?: CallOptions & FrontOptions): Promise<RunOutcome>
  getRunStore(user: string): RunStore
  accounts(): Promise<Accounts>
  /** Makes one read of each API, as `check` does with `call`. */
  callApis(): Promise<CallReport[]>
  /** Does not wait for the specs. */
  knowledge(): Promise<Knowledge>
  /** With `search.semantic`, starts to make its vectors in the background. Otherwise the first search does. */
  startIndexing(): void
  /** Logs a key that could be guessed, a store that can lose records, and from now on each API that fails to load. */
  logSetupRisks(): void
  /** Starts a worker ahead of the first run, and starts indexing. */
  warmUp(): void
  /** Calls `listener` with every audit event, until the returned function is called. */
  observe(listener: Audit): () => void
  stats(): { running: number; queued: number; workers: number }
  /** Lists the local files that the current specs, recipes and guides were read from. */
  files(): Promise<string[]>
  /** Switches to `config`. If it does not load, this throws and the old one stays in use. */
  reload(config: Config): Promise<void>
}
