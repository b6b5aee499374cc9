import { isErrorStatus, isFailureInBody } from '../../src/common/success.ts'
import type { Clues, HostCall, ResponseOutcome } from '../protocol.ts'
import { ApiError } from './api-error.ts'
import { callHost } from './calls.ts'
import { describeShape } from './shape.ts'

type Response = ResponseOutcome<string | Uint8Array>

export interface Received {
  id: number
  response: Response
}

let last: { request: string; value: unknown } | undefined
let openRequests = 0

/** Records the last value that the script received, so that a hint can show its shape if the script misreads it. */
export function remember(request: string, value: unknown): void {
  last = { request, value }
}

export function lastResponse(): Clues['lastResponse'] {
  try {
    return last && { request: last.request, shape: describeShape(last.value) }
  } catch {
    return undefined
  }
}

function parseBody({ bodyKind, body }: Response): unknown {
  if (bodyKind === 'empty') return null
  if (bodyKind !== 'json') return body
  try {
    return JSON.parse(body as string)
  } catch {
    return body
  }
}

export async function receive(call: HostCall, site: Error): Promise<Received> {
  openRequests++
  try {
    const { id, outcome } = await callHost(call, site)
    return { id, response: outcome as Response }
  } finally {
    openRequests--
  }
}

export const countOpenRequests = (): number => openRequests

/** Returns the parsed body, or throws `ApiError`. `lenient` accepts a 2xx even if its body reports a failure. */
export function acceptBody(response: Response, site: Error, lenient = false): unknown {
  const body = parseBody(response)
  const failed = isErrorStatus(response.status) || (!lenient && isFailureInBody(response.status, body))
  if (failed) throw new ApiError(response, body).from(site)
  return body
}
