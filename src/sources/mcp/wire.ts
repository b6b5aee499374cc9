/** What both transports do to messages: they keep large integers exact, and report failures of their own. */
import { randomUUID } from 'node:crypto'
import { INTERNAL_ERROR, type JSONRPCMessage, ProtocolError, type RequestId } from '@modelcontextprotocol/client'
import { quoteBigIntegers } from '../../net/response/big-integers.ts'

/** The SDK holds messages as objects, so a large integer passes through it as a string with this prefix. */
const INTEGER_PREFIX = `integer-${randomUUID()}:`
const PREFIXED_INTEGER = new RegExp(`"${INTEGER_PREFIX}(-?\\d+)"`, 'g')

/** Parses JSON that is to be sent. `restoreIntegers` later puts its large integers back. */
export const parseOutgoing = (json: string): Record<string, unknown> =>
  JSON.parse(quoteBigIntegers(Buffer.from(json), INTEGER_PREFIX).toString())

export const restoreIntegers = (json: string): string => json.replace(PREFIXED_INTEGER, '$1')

/** Makes the SDK reject one request with `cause`, without closing the connection that other requests share. */
export const createLocalFailure = (id: RequestId, cause: Error): JSONRPCMessage => ({
  jsonrpc: '2.0',
  id,
  error: { code: INTERNAL_ERROR, message: cause.message, data: cause },
})

/** Returns the cause behind an error that the SDK has wrapped. A server's JSON can never pass for an `Error`. */
export function unwrapError(error: unknown): unknown {
  if (error instanceof ProtocolError) return error.data instanceof Error ? error.data : error
  const isFromProbe = error instanceof Error && error.message.startsWith('Version negotiation') && error.cause
  return isFromProbe ? error.cause : error
}
