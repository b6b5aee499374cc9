/**
 * Reads the decision whether a call succeeded, which its source has made. The sandbox and the run view bundle this
 * file, so it must import nothing.
 */

export const isErrorStatus = (status: number): boolean => status >= 400

/** These redirects ask for the same request at another address, so the API has not acted on it. */
export const isMovedStatus = (status: number): boolean => status === 301 || status === 307 || status === 308

/** Some APIs answer every call with a 2xx, and report a failure by setting one of these fields to `false`. */
export const FAILURE_FLAGS = ['ok', 'success'] as const

interface RecordedRequest {
  /** A string means that there was no response, which is fine only in a dry run. */
  status: number | string
  failed?: boolean
  failedInBody?: boolean
}

/** Older audit lines and stored runs have no `failed`, so the status and `failedInBody` count too. */
export function isSuccess({ status, failed, failedInBody }: RecordedRequest): boolean {
  return typeof status === 'number' ? !failed && !failedInBody && !isErrorStatus(status) : status === 'dry-run'
}

/** Words a status for a person, as in `201`, `200 failed` or `409 failed`. */
export function formatStatus(request: RecordedRequest): string {
  const { status } = request
  return typeof status === 'number' && !isSuccess(request) ? `${status} failed` : String(status)
}
