import { spawn } from 'node:child_process'
import { once } from 'node:events'
import readline from 'node:readline'
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { expect, onTestFinished, test, vi } from 'vitest'
import { BIN, SYSTEM_NODE, scratch, specWith, upstream } from '../support/scene.ts'

function start({ env }, args) {
  const child = spawn(SYSTEM_NODE, [BIN, ...args], { env })
  onTestFinished(() => child.kill('SIGKILL'))
  const firstLine = once(readline.createInterface(child.stdout), 'line').then(([line]) => line)
  return { child, firstLine, exited: once(child, 'exit') }
}

test('on stdio the handshake does not wait for the spec, and the gateway leaves with its client', async () => {
  const { url } = await upstream(() => new Promise(() => {}))
  const { child, firstLine, exited } = start(scratch(), ['serve', '--spec', `${url}/spec.json`])
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } }
  child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params })}\n`)
  expect(JSON.parse(await firstLine).result.serverInfo.name).toMatch(/keyhole/)
  child.stdin.end()
  expect(await exited).toEqual([0, null])
})

test('over HTTP, SIGTERM lets a run finish', async () => {
  const files = scratch()
  let release = () => {}
  const api = await upstream(() => new Promise((resolve) => (release = () => resolve({ json: 'late' }))))
  const spec = files.write('s.json', specWith({ 'GET /slow': {} }))
  const { child, firstLine, exited } = start(files, ['serve', '--http', '0', '--spec', spec, '--base-url', api.url])
  const url = new URL(/http:\S+/.exec(await firstLine)[0])
  const client = new Client({ name: 'test', version: '1' })
  onTestFinished(() => client.close())
  await client.connect(new StreamableHTTPClientTransport(url))
  const call = client.callTool({ name: 'execute', arguments: { code: "api.get('/slow')" } })
  await vi.waitUntil(() => api.requests.length > 0, 30_000)

  child.kill('SIGTERM')
  await vi.waitUntil(
    () =>
      fetch(new URL('/healthz', url)).then(
        ({ ok }) => !ok,
        () => true,
      ),
    30_000,
  )
  release()
  expect((await call).structuredContent.result).toBe('late')
  expect(await exited).toEqual([0, null])
})
