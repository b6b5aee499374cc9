import type { Outcome } from '../../sandbox/protocol.ts'
import type { Audit } from '../audit/events.ts'
import type { Caller } from '../common/caller.ts'
import type { Failure } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import type { Recipe } from '../knowledge/types.ts'
import type { Binding } from '../policy/consent.ts'
import type { Policy } from '../policy/policy.ts'
import type { Search } from '../search/types.ts'
import type { SendOptions, Source } from '../sources/types.ts'
import type { Store } from '../store/types.ts'
import type { Journal } from './journal/journal.ts'
import type { NextPage } from './journal/records.ts'
import type { RunStore } from './journal/run-store.ts'
import type { PendingRequest, RunOptions } from './types.ts'
import type { WorkerPool } from './workers/pool.ts'

/** Everything built from one configuration. A reload replaces it whole, and a run's next call uses the new one. */
export interface Snapshot {
  config: Config
  sources: ReadonlyMap<string, Source>
  recipes: ReadonlyMap<string, Recipe>
  search: Search
  policy: Policy
}

export interface RunServices {
  snapshot(): Snapshot
  isSignedIn(user: string, api: string): Promise<boolean>
  store: Store
  pool: WorkerPool
  audit: Audit
  log: Log
}

/** One call of the `execute` tool. A run that pauses or outlasts `deadline` takes several. */
export type ExecuteCall = RunOptions & { caller: Caller; runStore: RunStore; began: number; deadline: number }

/** The state of one run, from its start or resumption to its next stop. */
export interface RunContext {
  id: string
  caller: Caller
  journal: Journal
  runStore: RunStore
  services: RunServices
  canAsk: boolean
  /** Whether a client has the run's handle, and so may ask any gateway that shares the store to resume it. */
  published: boolean
  trace?: SendOptions['trace']
}

/** A finished call, whose outcome goes to the script. */
export interface Settled {
  outcome: Outcome
  nextPage?: NextPage
}

/** A call that must wait: for a person or, if `blocked`, for the store or an API. It is retried when the run resumes. */
export type Held = { binding: Binding } & (
  | { kind: 'approval'; request: PendingRequest }
  | { kind: 'question'; message: string; choices?: string[] }
  | { kind: 'sign-in'; api: string }
  | { kind: 'blocked'; failure: Failure }
)

/** `halted` aborts when the run starts to stop. `abandoned` aborts a little later, which gives writes time to finish. */
export type TaskSignals = { halted: AbortSignal; abandoned: AbortSignal }

/** A call that needs asynchronous work, which is queued under the run's concurrency limit. */
export interface Task {
  write: boolean
  perform(signals: TaskSignals): Promise<Settled | Held>
}

export const settleWith = (value: unknown): Settled => ({
  outcome: { kind: 'value', json: JSON.stringify(value) ?? 'null' },
})
