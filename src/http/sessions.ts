import { randomUUID } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { NodeStreamableHTTPServerTransport } from '@modelcontextprotocol/node'
import { isSpecType, type McpServer } from '@modelcontextprotocol/server'
import type { Caller } from '../common/caller.ts'
import { announceChange, createServer } from '../mcp/server.ts'
import type { SharedState } from '../mcp/shared-state.ts'
import { createBusyRefusal, Refusal } from './respond.ts'

const MOST_SESSIONS = 5000
const MOST_PER_USER = 1000
const IDLE_MS = 4 * 3600_000
const SWEEP_MS = 60_000

interface Session {
  user: string
  server: McpServer
  transport: NodeStreamableHTTPServerTransport
  /** The number of requests and streams in progress. */
  open: number
  lastUsed: number
}

/** 2025 clients need a session for elicitation and cancellation. Sessions live in this process only. */
export interface Sessions {
  /** Serves a request of the session that its header names, or else starts one. */
  serve(request: IncomingMessage, response: ServerResponse, body: unknown, caller: Caller): Promise<void>
  count(): number
  announceChange(): void
  close(): Promise<void>
}

export function createSessions(front: SharedState): Sessions {
  /** Ordered from least to most recently used. */
  const sessions = new Map<string, Session>()

  const sweeper = setInterval(() => {
    for (const { open, lastUsed, server } of sessions.values()) {
      if (open === 0 && Date.now() - lastUsed > IDLE_MS) void server.close()
    }
  }, SWEEP_MS).unref()

  /** Most clients never end their session, so at a limit the least recently used idle one is closed. */
  function makeRoom(user: string): void {
    const all = [...sessions.values()]
    const own = all.filter((session) => session.user === user)
    if (own.length < MOST_PER_USER && all.length < MOST_SESSIONS) return
    const idle = (own.length < MOST_PER_USER ? all : own).find(({ open }) => open === 0)
    if (!idle) throw createBusyRefusal('Too many sessions are open.', 10)
    void idle.server.close()
  }

  async function start(caller: Caller): Promise<[string, Session]> {
    makeRoom(caller.user)
    const id = randomUUID()
    const transport = new NodeStreamableHTTPServerTransport({ sessionIdGenerator: () => id })
    transport.onclose = () => void sessions.delete(id)
    const server = createServer(front, 'legacy', caller)
    await server.connect(transport)
    return [id, { user: caller.user, server, transport, open: 0, lastUsed: Date.now() }]
  }

  function find(id: string, { user }: Caller): [string, Session] {
    const session = sessions.get(id)
    if (session?.user === user) return [id, session]
    const message = 'Session not found: it has ended, or is on another replica. Initialize again.'
    throw new Refusal(404, message, { code: -32001 })
  }

  return {
    async serve(request, response, body, caller) {
      const named = request.headers['mcp-session-id']
      const [id, session] = named ? find(String(named), caller) : await start(caller)
      sessions.delete(id)
      sessions.set(id, session)
      session.open++
      try {
        await session.transport.handleRequest(request, response, body)
      } finally {
        session.open--
        session.lastUsed = Date.now()
      }
      if (!session.transport.sessionId) await session.server.close()
      // A cancelled call is never answered, so its stream would stay open for good.
      if (isSpecType.CancelledNotification(body) && body.params.requestId !== undefined) {
        session.transport.closeSSEStream(body.params.requestId)
      }
    },
    count: () => sessions.size,
    announceChange() {
      for (const { server } of sessions.values()) void announceChange(server)
    },
    async close() {
      clearInterval(sweeper)
      await Promise.all([...sessions.values()].map(({ server }) => server.close()))
    },
  }
}
