import type { IncomingMessage, ServerResponse } from 'node:http'
import { toNodeHandler } from '@modelcontextprotocol/node'
import {
  classifyInboundRequest,
  createMcpHandler,
  DEFAULT_MAX_REQUEST_BODY_SIZE,
  INVALID_REQUEST,
  isJsonContentType,
  PARSE_ERROR,
} from '@modelcontextprotocol/server'
import type { Caller } from '../common/caller.ts'
import { isRecord } from '../common/values.ts'
import { onReload } from '../gateway/watch.ts'
import { isNestedTooDeeply, TOO_DEEP } from '../mcp/nesting.ts'
import { createServer } from '../mcp/server.ts'
import { type SharedState, toAuthInfo, toCaller } from '../mcp/shared-state.ts'
import { acceptsEvents, toJsonResponse, widenAccept } from './accept.ts'
import { createBusyRefusal, Refusal } from './respond.ts'
import { createSessions } from './sessions.ts'

/** These limit the streams that listen for notifications. */
const MOST_STREAMS = 5000
const MOST_STREAMS_PER_USER = 64

/** Serves Streamable HTTP to 2025 and later clients. The caller must already be authenticated. */
export interface Endpoint {
  serve(request: IncomingMessage, response: ServerResponse, caller: Caller): Promise<void>
  /** The calls in progress, not counting streams that only listen for notifications. */
  calls: ReadonlySet<ServerResponse>
  sessionCount(): number
  close(): Promise<void>
}

async function readJson(request: IncomingMessage, mostBytes: number): Promise<unknown> {
  const tooLarge = (): Refusal => new Refusal(413, `A request may have at most ${mostBytes} bytes.`)
  if (!isJsonContentType(request.headers['content-type']))
    throw new Refusal(415, 'Send Content-Type: application/json.')
  if (Number(request.headers['content-length']) > mostBytes) throw tooLarge()
  const chunks: Buffer[] = []
  let size = 0
  // Leaving an async iterator early would destroy the socket before the 413 could be sent.
  await new Promise((resolve, reject) => {
    request.on('end', resolve).on('error', reject)
    request.on('data', (chunk: Buffer) => {
      size += chunk.length
      if (size > mostBytes) reject(tooLarge())
      else chunks.push(chunk)
    })
  })
  const json = Buffer.concat(chunks)
  if (isNestedTooDeeply(json)) throw new Refusal(400, TOO_DEEP, { code: INVALID_REQUEST })
  try {
    return JSON.parse(json.toString())
  } catch {
    throw new Refusal(400, 'The request body is not valid JSON.', { code: PARSE_ERROR })
  }
}

/** A 2025 request that neither has nor starts a session is served statelessly, without elicitation. */
function needsSession({ method = '', headers }: IncomingMessage, body: unknown): boolean {
  if (!headers['mcp-session-id'] && !(isRecord(body) && body.method === 'initialize')) return false
  const protocolVersionHeader = headers['mcp-protocol-version']?.toString()
  return classifyInboundRequest({ httpMethod: method, protocolVersionHeader, body }).kind === 'legacy'
}

const isListening = (body: unknown): boolean => isRecord(body) && body.method === 'subscriptions/listen'

const expectsAnswer = (body: unknown): boolean =>
  !isListening(body) && [body].flat().some((message) => isRecord(message) && 'method' in message && 'id' in message)

export function createEndpoint(front: SharedState): Endpoint {
  const { gateway } = front
  const calls = new Set<ServerResponse>()
  const sessions = createSessions(front)
  const onerror = (error: Error): void => gateway.log('warn', 'An MCP request was not served', { error: error.message })
  const handler = createMcpHandler(({ era, authInfo }) => createServer(front, era, toCaller(authInfo)), {
    onerror,
    maxSubscriptions: MOST_STREAMS,
  })
  const serveAlone = toNodeHandler(handler, { onerror })
  const serveAsJson = toNodeHandler(
    {
      fetch: async (request, options) =>
        toJsonResponse(await handler.fetch(request, options), Array.isArray(options?.parsedBody)),
    },
    { onerror },
  )
  const streams = new Map<ServerResponse, string>()
  function admitStream(response: ServerResponse, { user }: Caller): void {
    const own = [...streams.values()].filter((owner) => owner === user).length
    if (gateway.config.http.auth && own >= MOST_STREAMS_PER_USER)
      throw createBusyRefusal('You have too many streams open.', 5)
    streams.set(response, user)
    response.once('close', () => streams.delete(response))
  }
  const stopListening = onReload(gateway, () => {
    sessions.announceChange()
    handler.notify.toolsChanged()
    handler.notify.resourcesChanged()
  })
  return {
    calls,
    sessionCount: sessions.count,
    async serve(request, response, caller) {
      // JSON escapes make a script longer on the wire.
      const mostBytes = Math.max(DEFAULT_MAX_REQUEST_BODY_SIZE, gateway.config.limits.scriptKb * 1024 * 2)
      const body = request.method === 'POST' ? await readJson(request, mostBytes) : undefined
      if (response.destroyed) return
      if (isListening(body)) admitStream(response, caller)
      else if (isRecord(body)) {
        calls.add(response)
        response.once('close', () => calls.delete(response))
      }
      const authenticated = Object.assign(request, { auth: toAuthInfo(caller) })
      const needsJson = expectsAnswer(body) && !acceptsEvents(request)
      widenAccept(request)
      // A client that takes only JSON gets no session, because elicitation requests could not reach it without a stream.
      if (needsJson) await serveAsJson(authenticated, response, body)
      else if (needsSession(request, body)) await sessions.serve(authenticated, response, body, caller)
      else await serveAlone(authenticated, response, body)
    },
    async close() {
      stopListening()
      await Promise.all([sessions.close(), handler.close()])
    },
  }
}
