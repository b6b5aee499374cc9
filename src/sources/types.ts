import type { Operation, Parameter } from '../catalog/model.ts'
import { KeyholeError } from '../common/errors.ts'

/**
 * A call as the script made it. `options` is untrusted: plain objects, arrays, JSON scalars, `undefined`, `bigint`
 * and `Uint8Array`. Dates arrive as ISO text.
 */
export interface Call {
  method: string
  path: string
  options: Record<string, unknown>
}

/** A request without its credentials and configured headers. The same call always prepares the same bytes. */
export interface PreparedRequest {
  api: string
  /** Absent for a path that the spec lacks. */
  operation?: Operation
  /** A next link that the API itself gave, to which `unlisted` does not apply. */
  linked?: boolean
  method: string
  url: string
  /** The final, decoded path below the base URL: what rules see. A slash within one segment stays `%2F`. */
  path: string
  headers: Record<string, string>
  body?: Uint8Array | string
  /** The body as a person should read it: JSON values, with files and bytes described in words. */
  shownBody?: unknown
  seconds?: number
}

export interface SourceResponse {
  status: number
  /** Lower-case names. Credentials are masked, here and in the body. */
  headers: Record<string, string>
  /**
   * `json` is UTF-8 that the isolate parses: integers past 2^53 are already quoted, and events or lines already
   * an array. The isolate falls back to text where it does not parse. `text` is UTF-8.
   */
  kind: 'json' | 'text' | 'bytes' | 'empty'
  body: Uint8Array
}

export interface SendOptions {
  user: string
  /** A write follows no redirect, and is repeated only where the API refused it unseen. */
  write: boolean
  signal: AbortSignal
  /** W3C trace context to pass on. */
  trace?: { traceparent: string; tracestate?: string }
  /** Called before a redirect within the API is followed; throws to refuse it. */
  checkRedirect(next: PreparedRequest): void
}

/** A request that had no effect: none of it reached the API, or the API turned its credentials away. */
export class NotSentError extends KeyholeError {}

/** Where a walk through pages stands. Plain JSON, because the journal keeps it. */
export type PageCursor = { readonly [key: string]: unknown }

export interface PageResult {
  /** The keys that lead from the body to the array of items; none where the body is the array. */
  items: string[]
  /** Take no items from this page: it has no array, or it repeats the page before. */
  empty?: boolean
  /** Absent on the last page. */
  next?: PageCursor
  /** There is more, and it cannot be reached: thrown if the script wants more than this page. */
  stuck?: KeyholeError
}

/** A user's own OAuth tokens for one API. */
export interface UserTokens {
  /** A live token, refreshed where it has expired or is `rejected`. Throws `auth_required` if there is none. */
  accessToken(user: string, rejected?: string): Promise<string>
}

/** One API on the wire. Every method throws `KeyholeError`, in words meant for the agent. */
export interface Source {
  readonly baseUrl: string | undefined
  /** For `check`: the credentials in words, never their values. */
  readonly credentials: string
  readonly warnings: readonly string[]
  /** Whether the spec or the configuration shows that this operation comes in pages. */
  paginates(operation: Operation): boolean
  /** `always` for a credential or configured header, which a script cannot set; `default` for one it may leave out. */
  supplies(parameter: Parameter): 'always' | 'default' | undefined
  prepare(call: Call): PreparedRequest
  /** Starts a walk; `call.options` may also hold `max` and `items`. */
  firstPage(call: Call): PageCursor
  preparePage(cursor: PageCursor): PreparedRequest
  /** Reads the response to `preparePage(cursor)`. Nothing where that is a failure. */
  readPage(cursor: PageCursor, response: SourceResponse): PageResult | undefined
  /** The request as a person approves it: the headers that the script or configuration set, with credentials masked. */
  show(request: PreparedRequest): { url: string; headers: Record<string, string> }
  /** Resolves once `send` has credentials for this user. Throws `auth_required` where they must sign in. */
  authorize(user: string): Promise<void>
  /** Resolves with the last response, whatever its status. */
  send(request: PreparedRequest, options: SendOptions): Promise<SourceResponse>
}
