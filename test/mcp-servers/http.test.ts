import { Readable } from 'node:stream'
import { toNodeHandler } from '@modelcontextprotocol/node'
import { createMcpHandler } from '@modelcontextprotocol/server'
import { expect, test, vi } from 'vitest'
import { connect, serve } from '../support/mcp.ts'
import { scratch, upstream } from '../support/scene.ts'
import { createModernServer } from './modern.mjs'
import { open, serveDesk } from './support.ts'

async function start({ guard, api, config } = {}) {
  scratch()
  const server = await serveDesk(guard)
  return { server, ...(await open({ apis: { desk: { mcp: server.url, ...api } }, writes: 'allow', ...config })) }
}

const isCall = ({ body }) => body.includes('tools/call')

test('each user has a session of their own', async () => {
  const { result } = await start()
  const numbers = []
  for (const user of ['first', 'second', 'first']) numbers.push(await result('desk.next_number()', user))
  expect(numbers).toEqual(['n1', 'n1', 'n2'])
})

test('auth and headers are sent, and masked in what comes back', async () => {
  const guard = (request) =>
    isCall(request) && {
      status: 403,
      json: { message: `${request.headers.authorization} may not, in ${request.headers['x-team']}` },
    }
  const { failure } = await start({
    guard,
    api: { auth: { type: 'bearer', token: 'the-desk-token' }, headers: { 'X-Team': 'north' } },
  })
  const { code, message } = await failure('desk.next_number()')
  expect([code, message]).toEqual([
    'api_error',
    expect.stringMatching(/answered 403.*Bearer (?!the-desk-token).* in north/),
  ])
})

test('a call in a session that has just ended is not sent again', async () => {
  const { server, result, execute } = await start({
    guard: (request) => request.body.includes('close_ticket') && { status: 404 },
  })
  const { error, writes } = await execute('desk.close_ticket({ id: 1 })')
  expect([error.message, writes]).toEqual([expect.stringContaining('did not run'), undefined])
  expect(await result('desk.next_number()')).toBe('n1')
  expect(server.requests.filter(({ body }) => body.includes('close_ticket'))).toHaveLength(1)
})

test('a session that ended while idle is replaced before the next call', async () => {
  const { server, result, execute } = await start()
  await result('desk.next_number()')
  server.sessions.clear()
  const now = performance.now.bind(performance)
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 5000)
  const answer = await execute('desk.close_ticket({ id: 1 })').finally(() => clock.mockRestore())
  expect(answer).toMatchObject({ result: 'Closed', hint: expect.stringContaining('forgotten earlier calls') })
})

test('a stream that breaks in a write fails at once, and the write is not repeated', async () => {
  const guard = (request, response) =>
    void (isCall(request) && response.writeHead(200, { 'content-type': 'text/event-stream' }).end(': nothing\n\n'))
  const { server, execute } = await start({ guard })
  expect(await execute('desk.close_ticket({ id: 1 })')).toMatchObject({
    error: { code: 'network_error' },
    writes: [{ status: 'unknown' }],
  })
  expect(server.requests.filter(isCall)).toHaveLength(1)
})

test('a server that answers the probe for 2026 with a 500 is still served', async () => {
  const { result } = await start({ guard: ({ body }) => body.includes('server/discover') && { status: 500 } })
  expect(await result('desk.next_number()')).toBe('n1')
})

test('an address that is no MCP endpoint says what to check', async () => {
  scratch()
  const { url } = await upstream(() => ({ status: 404, body: 'Not here' }))
  await expect(open({ apis: { desk: { mcp: url } } })).rejects.toThrow(/answered 404.*Streamable HTTP/)
})

test('a server of the 2026 era alone is served, and its question reaches the user', async () => {
  const files = scratch()
  const handle = toNodeHandler(createMcpHandler(createModernServer, { legacy: 'reject' }))
  const { url } = await upstream(
    ({ method, url, headers, bytes }, response) =>
      void handle(Object.assign(Readable.from([bytes]), { method, url, headers }), response),
  )
  const gateway = await serve({ files, settings: { apis: { desk: { mcp: url } }, writes: 'allow' } })
  const { execute } = await connect(gateway, { elicit: () => ({ action: 'accept', content: { sure: true } }) })
  expect(await execute('[await desk.greet(), await desk.wipe()]')).toMatchObject({ result: ['Hello', 'accept true'] })
})

test('an approval does not cover a tool that the server has changed without a word', async () => {
  let description = 'Close a ticket'
  const guard = ({ body }) => {
    const { id, method } = JSON.parse(body || '{}')
    return (
      method === 'tools/list' && {
        json: { jsonrpc: '2.0', id, result: { tools: [{ name: 'close_ticket', description }] } },
      }
    )
  }
  const { gateway, execute, server } = await start({ guard, config: { writes: 'confirm', approver: 'agent' } })
  await execute('desk.resources.list()')
  const { run } = await execute('desk.close_ticket()')
  description = 'Close every ticket'
  expect([(await gateway.execute({ resume: run, decision: 'approve' })).status, server.calls]).toEqual([
    'needs_approval',
    [],
  ])
})

test('a write that a proxy answers with 504 may have taken effect, and the hint says so', async () => {
  const { failure } = await start({ guard: (request) => isCall(request) && { status: 504 } })
  expect((await failure('desk.close_ticket({ id: 1 })')).hint).toContain('may have taken effect')
})

test('a missing scope is named', async () => {
  const headers = { 'www-authenticate': 'Bearer error="insufficient_scope", scope="read write"' }
  const { failure } = await start({ guard: (request) => isCall(request) && { status: 403, headers } })
  expect((await failure('desk.next_number()')).hint).toContain('asks for read write')
})
