import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import { expect, test } from 'vitest'
import { connect, FIRST, post, SECOND, serve, site, spawnServer, USERS } from '../support/mcp.ts'
import { keyhole, scratch, specWith } from '../support/scene.ts'
import { createDeferred } from '../support/time.ts'

const LIST = { method: 'tools/list' }
const INITIALIZE = {
  method: 'initialize',
  params: { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } },
}
const bearer = (token) => ({ authorization: `Bearer ${token}` })

/** `fetch` would not send another Host, or a body of unknown length. */
async function statusOf(
  url,
  { method = 'POST', headers, chunks = [JSON.stringify({ jsonrpc: '2.0', id: 1, ...LIST })] },
) {
  const usual = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' }
  const request = http.request(url, { method, headers: { ...usual, ...headers }, agent: false }).on('error', () => {})
  if (method === 'POST') for (const chunk of chunks) request.write(chunk)
  const [response] = await once(request.end(), 'response')
  return response.resume().statusCode
}

test('Host, Origin, size and syntax are checked', async () => {
  const { url, origin } = await serve(await site({ config: { http: { publicUrl: 'https://keyhole.example' } } }))
  for (const [status, request] of [
    [200, {}],
    [200, { headers: { host: 'keyhole.example', origin: 'https://keyhole.example' } }],
    [403, { headers: { host: 'other.example' } }],
    [403, { headers: { origin: 'https://other.example' } }],
    [403, { headers: { origin: 'null' } }],
    [413, { headers: { 'content-length': 5 * 2 ** 20 } }],
    [413, { chunks: [' '.repeat(4 * 2 ** 20), ' '] }],
    [415, { headers: { 'content-type': 'text/plain' } }],
    [400, { chunks: ['{"jsonrpc":'] }],
    [400, { chunks: ['null'] }],
    [400, { chunks: [`{"jsonrpc":"2.0","id":1,"method":"ping","params":{"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}}`] }],
    [405, { method: 'GET' }],
  ]) {
    expect(await statusOf(url, request), JSON.stringify(request).slice(0, 100)).toBe(status)
  }
  const byPodName = { method: 'GET', headers: { host: 'replica-1' } }
  expect(await statusOf(`${origin}/healthz`, byPodName)).toBe(200)
  expect(await statusOf(`${origin}/`, byPodName)).toBe(403)
})

test('it refuses to listen beyond loopback without http.auth', async () => {
  const { files, file } = await site()
  const { status, stderr } = await keyhole(files, ['serve', '--config', file, '--http', '0.0.0.0:0'])
  expect([status, stderr]).toEqual([2, expect.stringContaining('Set http.auth')])
})

test('a session belongs to its user, until it is ended', async () => {
  const { url } = await serve(await site({ config: { http: { auth: USERS } } }))
  const session = { 'mcp-session-id': (await post(url, INITIALIZE, bearer(FIRST))).headers.get('mcp-session-id') }
  const list = async (token) => (await post(url, LIST, { ...session, ...bearer(token) })).status
  const end = async (token) =>
    (await fetch(url, { method: 'DELETE', headers: { ...session, ...bearer(token) } })).status
  expect([await list(SECOND), await end(SECOND), await list(FIRST)]).toEqual([404, 404, 200])
  expect([await end(FIRST), await list(FIRST)]).toEqual([200, 404])
})

test('the metrics count what happened, and name no user or path', async () => {
  const server = await serve(await site({ config: { http: { auth: USERS } } }))
  const { search, execute } = await connect(server, { era: '2025', token: FIRST })
  await search('list things')
  await execute('await shop.get("/things"); throw new Error("late")')
  const text = await (await fetch(`${server.origin}/metrics`)).text()
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'keyhole_searches_total{weak="false"} 1',
      'keyhole_runs_total{outcome="script_error"} 1',
      'keyhole_upstream_requests_total{api="shop",kind="read",status="2xx"} 1',
      'keyhole_upstream_seconds_bucket{api="shop",le="+Inf"} 1',
      'keyhole_run_seconds_count 1',
      'keyhole_sessions 1',
    ]),
  )
  expect(text).not.toMatch(/first|things/)
})

test('SIGTERM lets calls finish, and withdraws open forms', async () => {
  const { promise: held, resolve: release } = createDeferred()
  const scene = await site({ reply: () => held })
  const server = await spawnServer(scene)
  const reader = await connect(server)
  const writer = await connect(server, { era: '2025', elicit: () => new Promise(() => {}) })
  const [reading, writing] = [reader.execute('shop.get("/things")'), writer.execute('shop.delete("/things/1")')]
  await expect.poll(() => scene.upstream.requests.length + writer.questions.length).toBe(2)

  server.child.kill('SIGTERM')
  expect(await writing).toMatchObject({ status: 'needs_approval', run: expect.any(String) })
  await expect(statusOf(server.url, {})).rejects.toThrow('ECONNREFUSED')
  release({ json: 'finished' })
  expect((await reading).result).toBe('finished')
  expect(await server.exit).toEqual([0, null])
})

test('a change is picked up without dropping a run, and a bad one is not', async () => {
  const { promise: held, resolve: release } = createDeferred()
  const files = scratch()
  const recipe = (value) => `export const description = 'A number'\nexport default () => ${value}`
  files.write('recipes/number.js', recipe(1))
  const scene = await site({ files, reply: () => held, config: { recipes: 'recipes', http: { auth: USERS } } })
  const { settings } = scene
  const server = await spawnServer(scene)
  const { client, search, execute } = await connect(server, { era: '2025', token: FIRST })
  let announced = 0
  client.setNotificationHandler('notifications/tools/list_changed', () => announced++)
  const running = execute('shop.get("/things")')
  await expect.poll(() => scene.upstream.requests.length).toBe(1)

  files.write('recipes/number.js', recipe(2))
  files.write('spec.json', specWith({ 'GET /things': {}, 'GET /invoices': { summary: 'List invoices' } }))
  files.write('keyhole.json', { ...settings, http: { auth: { tokens: USERS.tokens.slice(0, 1) } } })
  await expect.poll(async () => (await post(server.url, LIST, bearer(SECOND))).status).toBe(401)
  await expect.poll(() => announced).toBeGreaterThan(0)
  release({ json: 'kept' })
  expect((await running).result).toBe('kept')

  files.write('recipes/number.js', recipe('('))
  await expect.poll(server.stderr).toMatch(/still serves.*number\.js/)
  expect((await execute('recipes.number()')).result).toBe(2)
  files.write('recipes/number.js', recipe(2))
  files.write('keyhole.json', { ...settings, http: {} })
  await expect.poll(server.stderr).toContain('takes a restart')
  expect((await post(server.url, LIST)).status).toBe(401)
  files.write('keyhole.json', settings)
  files.write('spec.json', '{ "openapi": ')
  await expect.poll(server.stderr).toMatch(/still serves.*spec\.json/)
  expect((await search('list invoices')).hits[0].op).toBe('GET /invoices')
  const failures = () => server.stderr().match(/still serves/g).length
  const before = failures()
  server.child.kill('SIGHUP')
  await expect.poll(failures).toBe(before + 1)
})

test('a broken draft does not keep another recipe from being removed', async () => {
  const files = scratch()
  const file = files.write('recipes/a.js', "export const description = 'A'\nexport default () => 1")
  const { execute } = await connect(await site({ files, config: { recipes: 'recipes' } }))
  const names = async () => (await execute('Object.keys(recipes)')).result
  expect(await names()).toEqual(['a'])
  files.write('recipes/draft.js', 'export default (')
  fs.rmSync(file)
  await expect.poll(names, { interval: 300 }).toEqual([])
})
