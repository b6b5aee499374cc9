import { FAILURE_FLAGS, isErrorStatus } from '../../src/common/success.ts'
import type { Clues, HostCall, ResponseOutcome } from '../protocol.ts'
import { ApiError } from './api-error.ts'
import { callHost, turn } from './calls.ts'
import { describeShape } from './shape.ts'
import { decodeBase64 } from './text.ts'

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

/** Returns an empty object that notes when the script looks for a field in it, since a plan may then be wrong. */
function createSimulatedBody(): object {
  return new Proxy(
    {},
    {
      get(target, key) {
        if (typeof key === 'string' && !(key in target) && key !== 'then' && key !== 'toJSON') turn.readSimulated = true
        return Reflect.get(target, key)
      },
    },
  )
}

function parseBody({ bodyKind, body, simulated, base64Items = [] }: Response): unknown {
  if (simulated) return createSimulatedBody()
  if (bodyKind === 'empty') return null
  if (bodyKind !== 'json') return body
  try {
    const value = JSON.parse(body as string)
    for (const at of base64Items) value[at] = decodeBase64(value[at])
    return value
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

/** Events in journals of format 1 carry no decision. They must replay as they first ran, when this was the rule. */
function judgeFormat1({ status }: Response, body: unknown): Pick<Response, 'failed' | 'failedInBody'> {
  const failedInBody =
    status < 300 && FAILURE_FLAGS.some((flag) => (body as Record<string, unknown> | null)?.[flag] === false)
  return { failed: failedInBody || isErrorStatus(status), failedInBody }
}

/**
 * Returns the parsed body, or throws `ApiError` if the call failed. `lenient` accepts the failures that a script can
 * see for itself in a whole response: a redirect, and a 2xx whose body reports one.
 */
export function acceptBody(response: Response, site: Error, lenient = false): unknown {
  const body = parseBody(response)
  const { failed, failedInBody } = response.failed === undefined ? judgeFormat1(response, body) : response
  const isRedirect = response.status >= 300 && !isErrorStatus(response.status)
  if (failed && !(lenient && (failedInBody || isRedirect))) throw new ApiError(response, body).from(site)
  return body
}

/** Makes a request and returns its body, or the part of it that `pick` chooses. */
export async function requestBody(
  request: Omit<Extract<HostCall, { kind: 'request' }>, 'kind'>,
  pick = (body: unknown): unknown => body,
): Promise<unknown> {
  const site = new Error()
  const { response } = await receive({ kind: 'request', ...request }, site)
  const body = acceptBody(response, site)
  const value = response.simulated ? body : pick(body)
  remember(response.request, value)
  return value
}
