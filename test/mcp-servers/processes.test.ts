import fs from 'node:fs'
import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { connect, serve, site, spawnServer } from '../support/mcp.ts'
import { isRunning } from '../support/processes.ts'
import { keyhole, scratch } from '../support/scene.ts'
import { command, desk, open } from './support.ts'

test('with its tools in the cache, a server starts only for the first call, and once for all users', async () => {
  const first = await desk()
  await first.gateway.close()
  const { gateway, result } = await open(first.settings)
  expect((await gateway.search({ query: 'close a ticket' })).hits[0].op).toBe('CALL /close_ticket')
  expect(first.events()).toEqual(['start'])
  const numbers = await Promise.all(['first', 'second'].map((user) => result('desk.next_number()', user)))
  expect([numbers.sort(), first.events()]).toEqual([
    ['n1', 'n2'],
    ['start', 'start', 'next_number', 'next_number'],
  ])
})

test('a server of the 2026 era alone is started once', async () => {
  const { result, events } = await desk({ program: 'modern.mjs' })
  expect([await result('desk.greet()'), events()]).toEqual(['Hello', ['start']])
})

test('a server that dies in a write is started again, without the write, and the hint says so', async () => {
  const { execute, events } = await desk({ config: { writes: 'allow' } })
  expect(await execute('desk.crash()')).toMatchObject({
    error: { code: 'network_error', message: expect.stringContaining('exited with status 3') },
    writes: [{ status: 'unknown' }],
  })
  expect(await execute('desk.next_number()')).toMatchObject({
    result: 'n1',
    hint: expect.stringContaining('forgotten earlier calls'),
  })
  expect(events()).toEqual(['start', 'crash', 'start', 'next_number'])
})

async function siteWithBrokenServer() {
  const scene = await site()
  const marker = scene.files.write('broken', '')
  scene.settings.apis.desk = { mcp: command(scene.files, { env: { BROKEN: marker, DESK_KEY: 'a-desk-key' } }).mcp }
  return { ...scene, file: scene.files.write('keyhole.json', scene.settings), repair: () => fs.rmSync(marker) }
}

test('a server that does not start is unavailable with its masked stderr, and recovers', async () => {
  const scene = await siteWithBrokenServer()
  const { execute } = await open(scene.settings)
  const { error } = await execute('desk.next_number()')
  expect(error).toMatchObject({
    code: 'unavailable',
    message: expect.stringMatching(/exited with status 1.*The key .* is not valid/),
  })
  expect(error.message).not.toContain('a-desk-key')
  scene.repair()
  await expect.poll(async () => (await execute('desk.next_number()')).result, { interval: 200 }).toBe('n1')
})

test('check exits with 2 for a server that does not start', async () => {
  const { files, file } = await siteWithBrokenServer()
  expect(await keyhole(files, ['check', '--config', file])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('The MCP server desk'),
  })
})

test('a command that does not exist is named', async () => {
  const { status, stderr } = await keyhole(scratch(), ['serve', '--mcp', 'no-such-server --flag'])
  expect([status, stderr]).toEqual([2, expect.stringContaining("no-such-server was not found on the gateway's PATH")])
})

test('closing the gateway ends a server and its children', async () => {
  const { gateway, result } = await desk()
  const pids = await result('desk.start_child()')
  await gateway.close()
  await expect.poll(() => pids.filter(isRunning)).toEqual([])
})

test('killing the gateway ends a server and its children', async () => {
  const files = scratch()
  const server = await spawnServer({
    files,
    file: files.write('keyhole.json', { apis: { desk: { mcp: command(files).mcp } } }),
  })
  const { result: pids } = await (await connect(server)).execute('desk.start_child()')
  expect(pids.filter(isRunning)).toHaveLength(2)
  server.child.kill('SIGKILL')
  await expect.poll(() => pids.filter(isRunning)).toEqual([])
})

test('a reload keeps a server whose settings are the same, and applies its new rules', async () => {
  const files = scratch()
  const { mcp } = command(files)
  const { gateway } = await serve({ files, settings: { apis: { desk: { mcp } } } })
  await gateway.execute({ code: 'desk.next_number()' })
  await gateway.reload(
    parseConfig({ apis: { desk: { mcp, rules: [{ match: 'CALL /large', action: 'deny' }] } } }, files.dir),
  )
  const code = '[await desk.next_number(), await desk.large().catch((e) => e.code)]'
  expect((await gateway.execute({ code })).result).toEqual(['n2', 'denied'])
})
