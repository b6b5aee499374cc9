import type { Catalog, Operation, Schema } from '../catalog/model.ts'
import { KeyholeError } from '../common/errors.ts'
import type { Form, FormAnswers } from '../common/forms.ts'
import type { BodySink } from '../net/download.ts'
import type { Intake } from '../net/intake.ts'
import type { DecodedResponse } from '../net/response/read.ts'

/**
 * One configured API, of whatever kind. Runs, policy and search reach an API through this interface alone.
 * A source is only ever given back the requests that it prepared, so it may add fields of its own to them.
 * Every method throws `KeyholeError`, with a message meant for the agent.
 */
export interface Source<Request extends PreparedRequest = PreparedRequest> {
  readonly catalog: Catalog
  readonly signatures: CallSignatures
  /** Absent where this kind of source has no pages. */
  readonly paging?: Paging<Request>
  readonly baseUrl: string | undefined
  /** For `check --call`: a read that every API of this kind answers. Without it, one is chosen from the catalog. */
  readonly probe?: Call
  /** For `check`: a description of the credentials, without their values. */
  readonly credentials: string
  /** For `check`: what is wrong with this API's settings. */
  readonly warnings: readonly string[]
  /** Checks a call and builds its request. Nothing is sent. */
  prepare(call: Call): Request
  /** The URL and headers that a person sees when asked to approve, with credentials masked. */
  show(request: Request): { url: string; headers: Record<string, string> }
  /**
   * Resolves once `send` has credentials for this user, and a connection if it needs one. Throws `auth_required` if they
   * must sign in first. With `verify`, it also asks the server whether its description has changed, if that is quick.
   */
  authorize(user: string, verify?: boolean): Promise<void>
  /** Resolves with the final response, even a failed one. Throws `NotSentError` if the request had no effect. */
  send(request: Request, options: SendOptions): Promise<SourceResponse>
}

/** For an error with another code than `unknown_operation`, such as a field that a GraphQL schema lacks. */
export class NotInCatalogError extends KeyholeError {}

/** Whether a call names something that the API's description lacks, perhaps because that is out of date. */
export const isMismatch = (error: unknown): error is KeyholeError =>
  error instanceof NotInCatalogError || (error instanceof KeyholeError && error.code === 'unknown_operation')

/**
 * A call as the script made it. `options` is untrusted: plain objects, arrays, JSON scalars, `undefined`, `bigint`,
 * `Uint8Array` and `FileHandle`. Dates arrive as ISO text.
 */
export interface Call {
  method: string
  path: string
  options: Record<string, unknown>
}

/** What every kind of source says about a request. It holds no credentials, and the same call always gives the same request. */
export interface PreparedRequest {
  api: string
  method: string
  /** The method that the request asks the server to use instead, as `_method` does. Rules judge both. */
  overrideMethod?: string
  url: string
  /** The decoded path below the base URL, which rules are matched against. A slash inside a segment stays `%2F`. */
  path: string
  /** The catalog's name for the operation, such as `GET /orders/{id}`. Absent for a path that the catalog lacks. */
  op?: string
  summary?: string
  /** Whether the request changes state. A `read` rule can overrule this. */
  write: boolean
  /** The API itself gave this address, as a next link or a redirect, so the `unlisted` setting does not apply. */
  linked?: boolean
  /** The path with one segment for each of the template's. Only present if a value in it contains slashes. */
  templateSegments?: readonly string[]
  /** Another way to split the same path, which rules may match instead. */
  otherSegments?: readonly string[]
  /** The segments with `:id` in place of its value, if the spec writes a placeholder that way. */
  colonSegments?: string[]
  /** Other paths that a server might take this one for. The request is refused if rules treat them differently. */
  pathVariants?: readonly PathVariant[]
  /** The paths of a request that does several things, as a GraphQL document does. The strictest ruling on them counts. */
  parts?: readonly string[]
  /** Identifies the operation's definition, if a server can change that. No approval carries over to another. */
  revision?: string
  /** The body as a person should read it: JSON values, with files and bytes described in words. */
  shownBody?: unknown
  /** Everything that an approval is bound to. Paused runs store its hash, so it must not change between releases. */
  contentToApprove(): (string | Uint8Array)[]
}

export interface PathVariant {
  segments: readonly string[]
  /** This path belongs to a different operation than the request's own. */
  isOtherOperation: boolean
}

export interface SendOptions {
  user: string
  /** A write follows no redirect, and is retried only if the API refused it without acting on it. */
  write: boolean
  /** The caller needs JSON, as `paginate` does, so JSON under another media type is decoded as JSON. */
  wantsJson?: boolean
  signal: AbortSignal
  /** W3C trace context to pass on. */
  trace?: { traceparent: string; tracestate?: string }
  /** Takes the body of a successful response. The response's own `body` is then only its start. */
  sink?: BodySink
  /** Sets the pace at which a large response is read. */
  intake?: Intake
  /** Called with each wait for a rate limit, which does not count as run time. */
  onRateLimit?(waiting: Promise<void>): void
  /** Puts the server's own question to the user, and resolves with undefined if they decline. Absent if nobody can be asked. */
  ask?(form: Form, signal: AbortSignal): Promise<FormAnswers | undefined>
  /** Called before a redirect within the API is followed. It throws to refuse the redirect. */
  checkRedirect(next: PreparedRequest): void
}

/** A response, with the source's judgement of it. Answers, the audit log and the sandbox all go by that judgement. */
export interface SourceResponse extends DecodedResponse {
  /** The call did not succeed, for whatever reason. A source must set this for an error status too. */
  failed?: boolean
  /** The status says success, but the body reports the failure. `request` gives a script such a body without throwing. */
  failedInBody?: boolean
  /** Replaces the usual words of a failure's error. `summary` follows the status, as in "with a sign-in page". */
  explanation?: { summary?: string; hint?: string }
  /** The body is a JSON array, and its items at these indexes are bytes in base64. */
  base64Items?: number[]
  /** Names the process or session that answered, if that may hold state from call to call. */
  session?: string
  /** Reasons to doubt the result, for the answer's hint. They must hold no ids, so that a loop repeats the same text. */
  warnings?: { topic: string; text: string }[]
}

/** The state of one `paginate` call between two pages. It is plain JSON, because the journal stores it. */
export type PageCursor = { readonly [key: string]: unknown }

export interface Paging<Request extends PreparedRequest = PreparedRequest> {
  /** Whether the catalog or the configuration shows that this operation comes in pages. */
  isPaginated(operation: Operation): boolean
  /** The cursor of the first page. `call.options` may also hold `max` and `items`. */
  start(call: Call): PageCursor
  prepare(cursor: PageCursor): Request
  /**
   * Reads the response to `prepare(cursor)`. Returns nothing if that response is a failure. `earlier` holds this list's
   * cursors so far. It is the same array for every page, and stops growing at a size limit.
   */
  read(cursor: PageCursor, response: SourceResponse, earlier: readonly PageCursor[]): PageResult | undefined
  /** Adjusts a cursor after the run has written to the API, which may have moved items from one page to another. */
  afterWrite?(cursor: PageCursor): PageCursor
}

export interface PageResult {
  /** The keys that lead from the body to its items: none if the body is the array. Absent if it gives no items. */
  items?: string[]
  /** The indexes of items that an earlier page already had. */
  omit?: number[]
  /** Absent on the last page. */
  next?: PageCursor
  /** The list goes on, but the rest cannot be reached. Thrown if the script asks for more than this page. */
  stuck?: KeyholeError
  /** A reason to doubt that the list is whole, for the answer's hint. */
  warning?: string
}

/** How a script calls each operation, as schemas. Search and `keyhole types` print them as TypeScript. */
export interface CallSignatures {
  parameters(operation: Operation): ParameterGroup[]
  requestBody(operation: Operation): Payload | undefined
  responseBody(operation: Operation): Payload | undefined
  /** The one object that a call takes, where it takes no options such as `query` and `body`. */
  arguments?(operation: Operation): Schema
  /** How a script makes the call, where the operation's name does not show that. */
  usage?(operation: Operation): Usage
  /** Returns signatures that also show what this user's own calls have revealed. */
  forUser?(user: string): CallSignatures
}

export interface Usage {
  /** A line of a script. */
  call: string
  /** A small GraphQL document that works as it is. */
  document?: string
}

/** One key of a call's options that holds parameters. */
export interface ParameterGroup {
  key: 'params' | 'query' | 'headers' | 'cookies'
  schema: Schema
  required: boolean
}

/** A body as a script writes or receives it. */
export interface Payload {
  schema: Schema
  /** A note on the media type, where the schema alone would mislead. */
  remark?: string
}
