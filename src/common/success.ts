/**
 * Decides whether a call succeeded, for the gateway, the sandbox and the run view alike.
 * The last two bundle this file, so it must import nothing.
 */

export const isErrorStatus = (status: number): boolean => status >= 400

/** Some APIs answer every call with a 2xx, and report a failure as `ok: false` or `success: false` in the body. */
export function isFailureInBody(status: number, body: unknown): boolean {
  const { ok, success } = (body ?? {}) as { ok?: unknown; success?: unknown }
  return status < 300 && (ok === false || success === false)
}

/** Checks a recorded request. A string status means that there was no response, which is fine only in a dry run. */
export function isSuccess({ status, failedInBody }: { status: number | string; failedInBody?: boolean }): boolean {
  return typeof status === 'number' ? !isErrorStatus(status) && !failedInBody : status === 'dry-run'
}
