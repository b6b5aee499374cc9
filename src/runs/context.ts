import type { Outcome } from '../../sandbox/protocol.ts'
import type { Audit } from '../audit/events.ts'
import type { Caller } from '../common/caller.ts'
import type { Failure } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import type { Recipe } from '../knowledge/types.ts'
import type { Policy } from '../policy/policy.ts'
import type { Search } from '../search/types.ts'
import type { SendOptions, Source } from '../sources/types.ts'
import type { Store } from '../store/types.ts'
import type { Journal } from './journal/journal.ts'
import type { Binding, NextPage } from './journal/records.ts'
import type { RunStore } from './journal/run-store.ts'
import type { PendingRequest } from './types.ts'
import type { WorkerPool } from './workers/pool.ts'

/** What one configuration serves. A reload replaces it whole, and a run's next call meets the new one. */
export interface Served {
  config: Config
  sources: ReadonlyMap<string, Source>
  recipes: ReadonlyMap<string, Recipe>
  search: Search
  policy: Policy
}

/** What runs need of the gateway. */
export interface RunServices {
  served(): Served
  isSignedIn(user: string, api: string): Promise<boolean>
  store: Store
  pool: WorkerPool
  audit: Audit
  log: Log
}

/** One run, from its start or resumption to its next stop. */
export interface RunContext {
  id: string
  caller: Caller
  journal: Journal
  stored: RunStore
  services: RunServices
  canAsk: boolean
  /** A client has the run's handle, so any gateway that shares the store may be asked to go on with it. */
  published: boolean
  trace?: SendOptions['trace']
}

/** A call is over, and this goes to the script. */
export interface Settled {
  outcome: Outcome
  nextPage?: NextPage
}

/** A call waits for a person, or is `blocked`: it cannot be made here and now, and is tried again on a resume. */
export type Held = { binding: Binding } & (
  | { kind: 'approval'; request: PendingRequest }
  | { kind: 'question'; message: string; choices?: string[] }
  | { kind: 'sign-in'; api: string }
  | { kind: 'blocked'; failure: Failure }
)

/** A call needs work, which waits its turn under the concurrency limit. */
export interface Task {
  write: boolean
  /** `halted` says that the run is stopping; a write then gets a moment to finish before `abandoned` aborts it. */
  perform(signals: { halted: AbortSignal; abandoned: AbortSignal }): Promise<Settled | Held>
}

export const settledWith = (value: unknown): Settled => ({
  outcome: { kind: 'value', json: JSON.stringify(value) ?? 'null' },
})
