import type { ErrorCode } from '../common/errors.ts'

/** The source of both the audit log and the metrics. Events hold no credentials or response bodies. */
export type AuditEvent = { user: string } & (
  | {
      event: 'search'
      /** Set if a script made the search. */
      run?: string
      query: string
      also?: string[]
      api?: string
      hits: string[]
      /** The `op` of each further operation. */
      more?: string[]
      weak: boolean
      ms: number
    }
  | { event: 'run'; run: string; code: string; dryRun: boolean }
  | {
      event: 'request'
      run: string
      api: string
      /** Absent for a path that the spec lacks. */
      op?: string
      method: string
      url: string
      write: boolean
      /** `refused` means by policy, a person or the circuit breaker. With no answer, a read is `failed` and a write `unknown`. */
      status: number | 'unknown' | 'failed' | 'refused' | 'dry-run'
      /** The API answered, and the request did not succeed. */
      failed?: true
      /** A 2xx whose body has `ok: false` or `success: false`. */
      failedInBody?: true
      ms: number
      bytes: number
    }
  /** A write is about to go out. Its `request` follows the answer, so a crash in between cannot hide it. */
  | { event: 'sending'; run: string; api: string; op?: string; method: string; url: string }
  | { event: 'decision'; run: string; decision: string; via: string; requests: string[] }
  | {
      event: 'end'
      run: string
      status: 'ok' | 'error'
      error?: ErrorCode
      calls: number
      ms: number
      fetchedBytes: number
      returnedBytes: number
    }
  | { event: 'refusal'; reason: string }
  | { event: 'account'; api: string; action: 'connected' | 'disconnected' }
)

export type Audit = (event: AuditEvent) => void
