import assert from 'node:assert/strict'
import path from 'node:path'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { SYSTEM_NODE, startHelper, timed } from './measure.mjs'

export const BIN = path.resolve(import.meta.dirname, '../../dist/src/cli/main.js')
const PATIENT = { timeout: 900_000 }

export const CALLS = `let sum = 0
  for (let i = 0; i < 200; i++) sum += (await api.get('/users/{username}', { params: { username: 'user' + i } })).id
  return sum`

export const aggregating = (pages) => `const comments = {}
  for await (const issue of api.paginate('/repos/acme/${pages}/issues')) {
    comments[issue.user.login] = (comments[issue.user.login] ?? 0) + issue.comments
  }
  return comments`

/** The library in a process of its own, on the same Node as UTCP. */
export async function startLibrary(spec, base, home) {
  const env = { ...process.env, KEYHOLE_HOME: home }
  const { pid, ask, stop } = await startHelper('library-host.mjs', [spec, base], { env })
  async function run(code, expected) {
    const { ms, result } = await ask({ code })
    assert.equal(result, expected)
    return ms
  }
  return {
    pid,
    stop,
    search: async (query) => (await ask({ query })).ms,
    empty: () => run('return 1', 1),
    calls: () => run(CALLS, 200),
  }
}

/** `keyhole serve` on stdio, behind a real MCP client, with the default settings. */
export async function startKeyhole(args, home, node = SYSTEM_NODE) {
  const client = new Client({ name: 'bench', version: '1' })
  const env = { ...process.env, KEYHOLE_HOME: home }
  const transport = new StdioClientTransport({
    command: node,
    args: [BIN, 'serve', ...args],
    env,
    stderr: 'ignore',
  })
  const handshake = await timed(() => client.connect(transport))
  async function call(name, input) {
    const { content, isError } = await client.callTool({ name, arguments: input }, PATIENT)
    assert.ok(!isError, content[0].text)
    return content[0].text
  }
  return {
    pid: transport.pid,
    handshake,
    call,
    tools: async () => (await client.listTools()).tools,
    search: (query) => timed(() => call('search', { query })),
    empty: () => timed(() => call('execute', { code: 'return 1' })),
    calls: () => timed(async () => assert.equal(JSON.parse(await call('execute', { code: CALLS })).result, 200)),
    stop: () => client.close(),
  }
}
