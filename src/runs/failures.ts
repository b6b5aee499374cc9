import { errorMessage, type Failure, KeyholeError } from '../common/errors.ts'
import type { Log } from '../common/log.ts'

/** Converts any error for the agent. An unexpected error's text may hold anything, so it goes only to the log. */
export function toFailure(error: unknown, log: Log): Failure {
  if (error instanceof KeyholeError) return error.toFailure()
  log('error', 'A run met an unexpected fault', { error: error instanceof Error ? error.stack : errorMessage(error) })
  return {
    code: 'unavailable',
    message: 'The gateway met an unexpected fault, which is in its log',
    hint: 'Try once more, then tell the user.',
  }
}
