// No test here gets the real model. Those that do are in test/system/semantic.test.ts.
import fs from 'node:fs'
import path from 'node:path'
import { Readable } from 'node:stream'
import { expect, onTestFinished, test, vi } from 'vitest'
import { ConfigError } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'
import { traceModules } from '../support/loaded-modules.ts'
import { connect, serve, site } from '../support/mcp.ts'
import { keyhole, upstream } from '../support/scene.ts'
import { createDeferred } from '../support/time.ts'

const semantic = { search: { semantic: true } }

/** A hub for this process and for the commands that the test starts. */
async function startHub(reply) {
  const hub = await upstream(reply)
  vi.stubEnv('HF_ENDPOINT', hub.url)
  onTestFinished(() => vi.unstubAllEnvs())
  return hub
}

function* zeros() {
  for (let megabytes = 0; megabytes < 100; megabytes++) yield Buffer.alloc(2 ** 20)
}

test.each([
  ['a page in place of the file', () => ({ body: '<html>Blocked</html>' }), /wrong SHA-256/],
  ['a refusal', () => ({ status: 403, body: '' }), /answered 403/],
  ['far too much', (_, response) => void Readable.from(zeros()).pipe(response), /wrong SHA-256/],
  ['a dropped connection', (_, response) => void response.destroy(), /could not be downloaded/],
])('check exits with 2 and keeps nothing when the hub gives %s', async (_, reply, reason) => {
  const hub = await startHub(reply)
  const { files, file } = await site()
  const { status, stderr } = await keyhole(files, ['check', '--semantic', '--config', file])
  expect(stderr).toMatch(reason)
  expect(stderr.match(/search\.modelDir/g)).toHaveLength(1)
  expect(hub.lines()).toEqual([expect.stringMatching(/^GET \/Xenova\/all-MiniLM-L6-v2\/resolve\/[\da-f]{40}\//)])
  expect([status, fs.existsSync(path.join(files.home, 'cache/models'))]).toEqual([2, false])
})

test('the download goes through the proxy', async () => {
  const hub = await startHub()
  const proxy = await upstream(() => ({ status: 502, body: '' }))
  const { files, file } = await site({ config: semantic })
  Object.assign(files.env, { HTTP_PROXY: proxy.url, http_proxy: proxy.url, NO_PROXY: '', no_proxy: '' })
  await keyhole(files, ['check', '--config', file])
  expect([proxy.lines(), hub.lines()]).toEqual([[expect.stringContaining(`GET ${hub.url}/`)], []])
})

test('a wrong file in modelDir is named and left alone', async () => {
  const hub = await startHub()
  const { files, file } = await site({ config: { search: { semantic: true, modelDir: 'model' } } })
  const tokenizer = files.write('model/tokenizer.json', 'mine')
  const { status, stderr } = await keyhole(files, ['check', '--config', file])
  expect(stderr).toMatch(/model.tokenizer\.json, in search\.modelDir, is not the file/)
  expect([status, fs.readFileSync(tokenizer, 'utf8'), hub.requests]).toEqual([2, 'mine', []])
})

test('a server without the model says why in its log, and ranks by words', async () => {
  await startHub(() => ({ status: 404, body: '' }))
  const server = await serve(await site({ config: semantic }))
  server.gateway.warmUp()
  await expect
    .poll(() => server.logs)
    .toContainEqual(['error', expect.any(String), { reason: expect.stringMatching(/404/) }])
  expect((await (await connect(server)).search('list things')).hits[0].op).toBe('GET /things')
})

test('keyhole search without the model warns, and ranks by words', async () => {
  await startHub(() => ({ status: 404, body: '' }))
  const { files, file } = await site({ config: semantic })
  const { status, stdout, stderr } = await keyhole(files, ['search', 'list things', '--json', '--config', file])
  expect([status, JSON.parse(stdout).hits[0].op]).toEqual([0, 'GET /things'])
  expect(stderr).toMatch(/ranked by words alone.*404/s)
})

test('a hub that hangs holds up neither a search nor closing', async () => {
  const asked = createDeferred()
  await startHub(() => void asked.resolve())
  const { gateway } = await shop({ config: semantic })
  const waiting = gateway.prepareSearch().catch((error) => error)
  await asked.promise
  expect((await gateway.search({ query: 'things' })).hits[0].op).toBe('GET /things')
  await gateway.close()
  expect(await waiting).toBeInstanceOf(ConfigError)
})

test.each([
  ['with semantic off', ['check']],
  ['for a command that does not search', ['types', '--semantic']],
])('%s, neither the hub nor the runtime is touched', async (_, args) => {
  const hub = await startHub()
  const { files, file } = await site()
  const { status, modules } = await traceModules(files, [...args, '--config', file])
  expect(modules).toContain('dist/src/gateway/gateway.js')
  const semanticModules = modules.filter((name) => /search\/semantic\/|onnxruntime/.test(name))
  expect([status, semanticModules, hub.requests]).toEqual([0, [], []])
})
