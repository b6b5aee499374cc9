import assert from 'node:assert/strict'
import path from 'node:path'
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { build } from 'esbuild'
import { startHelper, timed } from './measure.mjs'

export async function startUtcp(spec, base) {
  const { pid, ask, stop } = await startHelper('utcp-host.mjs', [spec, base], {
    execArgv: ['--no-node-snapshot', '--max-old-space-size=8000'],
  })
  async function run(code, expected) {
    const { ms, result } = await ask({ code })
    assert.equal(result, expected)
    return ms
  }
  const calls = `let sum = 0
    for (let i = 0; i < 200; i++) sum += (await api.users_get_by_username({ username: 'user' + i })).id
    return sum`
  return {
    pid,
    stop,
    search: async (query) => (await ask({ query })).ms,
    empty: () => run('return 1', 1),
    calls: () => run(calls, 200),
  }
}

/** Bundled once, before any clock starts, as a deployment would be. */
export async function bundleCloudflare(folder) {
  const outfile = path.join(folder, 'cloudflare-worker.mjs')
  await build({
    entryPoints: [path.join(import.meta.dirname, 'cloudflare-worker.mjs')],
    outfile,
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker'],
    external: ['cloudflare:*', 'node:*'],
    nodePaths: [path.resolve(import.meta.dirname, '../node_modules')],
  })
  return outfile
}

/** Its search is a script over the spec. This is the kind that its tool description suggests. */
const searchScript = (query) => `async () => {
  const words = ${JSON.stringify(query.split(' '))}, hits = []
  for (const [path, item] of Object.entries((await codemode.spec()).paths)) {
    for (const [method, { summary }] of Object.entries(item)) {
      if (words.every((word) => (path + ' ' + summary).toLowerCase().includes(word))) hits.push({ method, path, summary })
    }
  }
  return hits.slice(0, 10)
}`

export async function startCloudflare(spec, base, bundle) {
  const host = await startHelper('cloudflare-host.mjs', [spec, base, bundle])
  const client = new Client({ name: 'bench', version: '1' })
  const stop = () => client.close().finally(host.stop)
  await client.connect(new StreamableHTTPClientTransport(new URL(host.first))).catch(async (error) => {
    await stop()
    throw error
  })
  const run = (name, code, expected = /^/) =>
    timed(async () => {
      const { content, isError } = await client.callTool({ name, arguments: { code } }, { timeout: 120_000 })
      assert.ok(!isError && expected.test(content[0].text), content[0].text)
    })
  const calls = `async () => {
    let sum = 0
    for (let i = 0; i < 200; i++) sum += (await codemode.request({ method: 'GET', path: '/users/user' + i })).id
    return sum
  }`
  return {
    pid: host.pid,
    stop,
    search: (query) => run('search', searchScript(query)),
    empty: () => run('execute', 'async () => 1', /^1$/),
    calls: () => run('execute', calls, /^200$/),
  }
}
