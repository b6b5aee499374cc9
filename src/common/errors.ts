import { clip } from './values.ts'

export const ERROR_CODES = [
  'syntax_error',
  'script_error',
  'unknown_operation',
  'invalid_request',
  'api_error',
  'network_error',
  'denied',
  'declined',
  'timeout',
  'out_of_memory',
  'limit_exceeded',
  'unknown_run',
  'cannot_ask',
  'unavailable',
  'auth_required',
] as const

export type ErrorCode = (typeof ERROR_CODES)[number]

/** A failure, as it appears in a tool's answer. */
export interface Failure {
  code: ErrorCode
  /** What went wrong, and what was expected. */
  message: string
  /** What to do next. */
  hint?: string
  line?: number
  url?: string
}

/** A failure that the agent can act on. */
export class KeyholeError extends Error {
  readonly code: ErrorCode
  readonly hint: string | undefined

  constructor(code: ErrorCode, message: string, hint?: string) {
    super(message)
    this.code = code
    this.hint = hint
  }

  toFailure(): Failure {
    return { code: this.code, message: this.message, ...(this.hint && { hint: this.hint }) }
  }
}

/** A request that had no effect: none of it reached the API, or the API rejected its credentials. */
export class NotSentError extends KeyholeError {}

export const isSignInError = (error: unknown): error is KeyholeError =>
  error instanceof KeyholeError && error.code === 'auth_required'

export function ambiguousPathError(method: string, segments: readonly string[]): KeyholeError {
  return new KeyholeError(
    'denied',
    `The API may read this path as ${method} ${clip(`/${segments.join('/')}`, 200)}, to which other rules apply.`,
    'If that is the request you mean, write its path that way.',
  )
}

/** Wrong usage, configuration or spec: the operator can fix it, and the command exits with 2. */
export class ConfigError extends Error {}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Returns the `code` of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined
}
