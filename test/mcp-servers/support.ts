import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { scratch, upstream } from '../support/scene.ts'
import { createDesk } from './desk.mjs'

/** The settings that start one of this folder's servers. `events()` lists its starts and the tools that were called. */
export function command(files, { program = 'desk.mjs', env } = {}) {
  const log = path.join(files.dir, 'events.log')
  const mcp = { command: process.execPath, args: [path.join(import.meta.dirname, program)], env: { LOG: log, ...env } }
  return { mcp, events: () => (fs.existsSync(log) ? fs.readFileSync(log, 'utf8').trim().split('\n') : []) }
}

export async function open(settings) {
  const gateway = await createGateway(settings, { log: () => {} })
  onTestFinished(() => gateway.close())
  const execute = (code, user = 'local') => gateway.execute({ code }, { caller: { user } })
  return {
    gateway,
    execute,
    async result(code, user) {
      const { error, result } = await execute(code, user)
      expect(error).toBeUndefined()
      return result
    },
    failure: async (code) => (await execute(code)).error,
  }
}

/** The built library serving the test server, on stdio, as `desk`. */
export async function desk({ files = scratch(), api, config, ...options } = {}) {
  const { mcp, events } = command(files, options)
  const settings = { apis: { desk: { mcp, ...api } }, approver: 'agent', ...config }
  return { ...(await open(settings)), files, settings, events }
}

/** The test server over Streamable HTTP, with a session for each client. `guard` may answer in its place. */
export async function serveDesk(guard = () => undefined) {
  const sessions = new Map()
  const calls = []
  const server = await upstream(async (request, response) => {
    const refusal = await guard(request, response)
    if (refusal || response.headersSent) return refusal
    if (request.method !== 'POST') return { status: 405 }
    const { id, method } = JSON.parse(request.body)
    const sessionId = method === 'initialize' ? randomUUID() : request.headers['mcp-session-id']
    if (method === 'initialize') sessions.set(sessionId, createSession(calls))
    const session = sessions.get(sessionId)
    if (!session) return { status: sessionId ? 404 : 400 }
    if (id === undefined || !method) return session.receive(request.body).then(() => ({ status: 202 }))
    response.writeHead(200, { 'content-type': 'text/event-stream', 'mcp-session-id': sessionId })
    session.streams.set(id, response)
    await session.receive(request.body)
    return undefined
  })
  return { ...server, url: `${server.url}/mcp`, origin: server.url, sessions, calls }
}

function createSession(calls) {
  const streams = new Map()
  function send(line) {
    const { id, method } = JSON.parse(line)
    const stream = method ? [...streams.values()].at(-1) : streams.get(id)
    stream[method ? 'write' : 'end'](`data: ${line}\n\n`)
  }
  return { streams, receive: createDesk(send, { log: (name) => calls.push(name) }) }
}
