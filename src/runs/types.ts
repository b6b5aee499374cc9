import type { Failure } from '../common/errors.ts'
import type { FormField } from '../common/forms.ts'

export const DECISIONS = ['approve', 'approve_plan', 'approve_similar', 'decline'] as const
export type Decision = (typeof DECISIONS)[number]

export interface ExecuteInput {
  code?: string
  dryRun?: boolean
  resume?: string
  decision?: Decision
}

export interface RunOptions {
  /** Aborting cancels the run. */
  signal?: AbortSignal
  /** Whether the client can show a script's `ask` to a person. */
  canAsk?: boolean
  /** Reports a pause at once instead of waiting for a decision, for clients that ask the user themselves. */
  reportPause?: boolean
  /** Called every few seconds while waiting for a run. */
  onProgress?: (progress: { calls: number; seconds: number }) => void
  trace?: { traceparent: string; tracestate?: string }
}

/** Options that only Keyhole's own fronts pass. */
export interface FrontOptions {
  /** When the client needs its answer, in epoch milliseconds. The default is `waitSeconds` from now. */
  deadline?: number
  /**
   * For a client that sends a call again when its connection breaks. Aborting then suspends a run that has written or
   * was resumed, instead of cancelling it.
   */
  suspendsOnAbort?: boolean
  /** Called once the run has written or is about to. The write waits for it. */
  beforeFirstWrite?: (run: string) => Promise<void>
}

export interface WriteReport {
  api: string
  method: string
  url: string
  status: number | 'unknown' | 'dry-run'
  /** The API answered, and the write did not succeed. The status alone may not show that. */
  failed?: true
  body?: unknown
}

export interface PendingRequest {
  api: string
  op: string
  summary?: string
  method: string
  url: string
  headers?: Record<string, string>
  body?: unknown
  /** What the run has read of the item that this request acts on. Only the person is shown it. */
  item?: {
    name?: string /** The old value of each field of the body, by its dotted path. */
    before?: Record<string, unknown>
  }
}

/**
 * Why looking ahead stopped: the script ended, failed, had to ask something, needed what a write returns, or met the
 * bounds.
 */
export const PLAN_ENDS = ['complete', 'failed', 'question', 'needsWriteResult', 'bounds'] as const

/** What a run is expected to send after its pending requests. */
export interface Plan {
  /** The further requests that need approval. If there are none, there is no plan to approve. */
  requests: (PendingRequest & { digest: string })[]
  end: (typeof PLAN_ENDS)[number]
  /** The script reads what its writes return, so its real requests may differ from these. */
  usesWriteResults: boolean
  /** The script's clock at the start of the plan. */
  startTime: number
  /** The number of requests that the plan takes, reads included. */
  calls: number
}

/** What the `execute` tool answers. */
export interface ExecuteAnswer {
  status: 'ok' | 'error' | 'needs_approval' | 'running'
  result?: unknown
  error?: Failure
  run?: string
  url?: string
  pending?: PendingRequest[]
  plan?: { complete: boolean; writes: { api: string; op: string; count: number }[] }
  calls?: number
  logs?: string[]
  writes?: WriteReport[]
  /** The number of approved or queued writes that the run ended without sending. */
  notSent?: number
  /** `id` is absent if the store could not keep the uncut value. */
  truncated?: { id?: string; note: string }
  hint?: string
}

/** Why a run waits for a person. Nothing in it is cut to a token budget. */
export type Pause = {
  /** This pause's own handle. */
  run: string
  /** When it began, in epoch milliseconds. */
  since: number
  /** The store's epoch when it began. */
  epoch?: string
  /** What the run has already written. */
  writes: WriteReport[]
} & (
  | {
      kind: 'approval'
      pending: PendingRequest[]
      plan?: Plan
      /** The store may have lost some of the run's records, so these requests may already have been sent. */
      mayRepeat?: true
      /** The store's epoch has changed since, so the run will pause again even if this is approved. Never stored. */
      willAskAgain?: true
      code: string
    }
  | {
      kind: 'question'
      message: string
      choices?: string[]
      /** These two are set if an MCP server asks, and not the script. The answer is then a JSON object of the fields. */
      api?: string
      fields?: FormField[]
    }
  | { kind: 'sign-in'; api: string }
)

/** A file for the user. Its content is in `text` or `base64`, unless it was left out of a message for its size. */
export interface FileDisplay {
  kind: 'file'
  name: string
  mimeType: string
  bytes: number
  text?: string
  base64?: string
  /** Its key in the store, once it is kept there. */
  id?: string
}

export type Display =
  | FileDisplay
  | { kind: 'table'; rows: unknown[]; title?: string }
  | { kind: 'chart'; rows: unknown[]; type: 'bar' | 'line' | 'scatter'; x: string; y: string[]; title?: string }
  | { kind: 'image'; base64: string; mimeType: string }

export interface TimelineEntry {
  api: string
  method: string
  url: string
  status: number | string
  /** The API answered, and the request did not succeed. */
  failed?: true
  write: boolean
  /** Milliseconds since the run began. */
  start: number
  ms: number
}

/** What a person sees of a finished run, besides the answer. It costs the model no tokens. */
export interface RunView {
  displays: Display[]
  requests: TimelineEntry[]
  /** Every write, where the answer's list was cut. */
  writes?: WriteReport[]
  /** The script returned bytes, which the answer has as an array of numbers. */
  resultIsBytes?: boolean
}

export interface RunOutcome {
  answer: ExecuteAnswer
  /** Set while the run waits for a person. The caller asks them, or adds a page's `url` to the answer. */
  pause?: Pause
  view?: RunView
}
