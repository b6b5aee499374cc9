import type { EncodedCall, Outcome, Turn } from '../../sandbox/protocol.ts'
import type { Audit } from '../audit/events.ts'
import type { Caller } from '../common/caller.ts'
import type { Failure, KeyholeError } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import type { Recipe } from '../knowledge/types.ts'
import type { Binding, RequestBinding } from '../policy/consent.ts'
import type { Policy } from '../policy/policy.ts'
import type { Search } from '../search/types.ts'
import type { PreparedRequest, SendOptions, Source } from '../sources/types.ts'
import type { Store } from '../store/types.ts'
import type { Tracer } from '../tracing/types.ts'
import type { RunFiles } from './files/run-files.ts'
import type { Journal } from './journal/journal.ts'
import type { NextPage } from './journal/records.ts'
import type { RunStore } from './journal/run-store.ts'
import type { ResponseShares } from './responses/shares.ts'
import type { Slot } from './slots.ts'
import type { FrontOptions, PendingRequest, Plan, RunOptions } from './types.ts'
import type { WorkerPool } from './workers/pool.ts'

/** An API that is configured, but has no description to serve. */
export interface MissingApi {
  name: string
  /** A few words, for a list. */
  reason: string
  error: KeyholeError
}

/** Loads the descriptions of APIs on demand. Whatever loads is in the next snapshot. */
export interface ApiLoading {
  /** Throws `unavailable` or `auth_required` if the API still has no description. */
  ensureLoaded(api: string, user: string): Promise<void>
  /** Briefly waits for a newer description. Returns undefined if there is no point in asking for one. */
  checkForChanges(api: string, user: string): Promise<void> | undefined
  /** Briefly waits for the APIs that have yet to load for this user, or for `only` one. Returns those that are still missing. */
  prepareSearch(user: string, only?: string): Promise<MissingApi[]>
}

/**
 * Everything built from one configuration and its APIs' descriptions. A change in either replaces it whole, and a run's
 * next call uses the new one.
 */
export interface Snapshot {
  config: Config
  loading: ApiLoading
  /** Lacks the APIs that have not loaded. */
  sources: ReadonlyMap<string, Source>
  recipes: ReadonlyMap<string, Recipe>
  search: Search
  policy: Policy
}

export interface RunServices {
  snapshot(): Snapshot
  isSignedIn(user: string, api: string): Promise<boolean>
  getTracer(): Tracer | undefined
  store: Store
  pool: WorkerPool
  responses: ResponseShares
  audit: Audit
  log: Log
}

/** One call of the `execute` tool. A run that pauses or outlasts `deadline` takes several. */
export type ExecuteCall = RunOptions &
  FrontOptions & { caller: Caller; runStore: RunStore; began: number; deadline: number }

type Ask = NonNullable<SendOptions['ask']>

/** The state of one run, from its start or resumption to its next stop. */
export interface RunContext {
  id: string
  caller: Caller
  journal: Journal
  runStore: RunStore
  services: RunServices
  files: RunFiles
  slot: Slot
  canAsk: boolean
  /** A dry run, or the copy of a run that looks ahead. It sends no write, and changes no file. */
  isDry: boolean
  /** Set in the copy of a run that looks ahead. */
  recorder?: Recorder
  /** The plan that was shown at the run's last pause. */
  previousPlan?: Plan
  /** Puts a server's own question to the user while the run goes on. Absent if nobody can be asked. */
  ask?: (api: string, ...question: Parameters<Ask>) => ReturnType<Ask>
  /** Awaited before each write is recorded. */
  beforeWrite?: () => Promise<void>
  /** Whether a client has the run's handle, and so may ask any gateway that shares the store to resume it. */
  published: boolean
  trace?: SendOptions['trace']
}

/** Watches the copy of a run that looks ahead. */
export interface Recorder {
  /** The script's clock at the start of the plan. */
  readonly startTime: number
  addTurn(turn: Turn): void
  addCall(call: EncodedCall): void
  /** `unapproved` is set if the real run would have to ask before it sends this request. */
  addRequest(
    request: { call: number; write: boolean; source: Source; request: PreparedRequest },
    unapproved?: RequestBinding,
  ): void
}

/** A finished call, whose outcome goes to the script. */
export interface Settled {
  outcome: Outcome
  nextPage?: NextPage
  isSimulatedWrite?: boolean
}

/** A call that must wait: for a person or, if `blocked`, for the store or an API. It is retried when the run resumes. */
export type Held = { binding: Binding } & (
  | { kind: 'approval'; request: PendingRequest }
  | { kind: 'question'; message: string; choices?: string[] }
  | { kind: 'sign-in'; api: string }
  | { kind: 'blocked'; failure: Failure }
)

export type HeldRequest = Extract<Held, { kind: 'approval' }>

/** The call has to be dispatched again, because its API's description has loaded or changed meanwhile. */
export const REDISPATCH = { redispatch: true } as const

export type TaskOutcome = Settled | Held | typeof REDISPATCH

/** `halted` aborts when the run starts to stop. `abandoned` aborts a little later, which gives writes time to finish. */
export type TaskSignals = { halted: AbortSignal; abandoned: AbortSignal }

/** A call that needs asynchronous work, which is queued under the run's concurrency limit. */
export interface Task {
  /** It changes something, in an API or a file, so the run does not end before it has. */
  hasSideEffect: boolean
  perform(signals: TaskSignals): Promise<TaskOutcome>
}

export const settleWith = (value: unknown): Settled => ({
  outcome: { kind: 'value', json: JSON.stringify(value) ?? 'null' },
})
