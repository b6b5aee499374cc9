import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { expect, onTestFinished } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { openGateway } from '../../dist/src/gateway/gateway.js'
import { serveOverHttp } from '../../dist/src/http/server.js'
import { BIN, SYSTEM_NODE, scratch, specWith, upstream } from './scene.ts'

const OPERATIONS = {
  'GET /things': { summary: 'List things' },
  'POST /things': { summary: 'Create a thing', requestBody: { content: { 'application/json': { schema: {} } } } },
  'DELETE /things/{id}': { summary: 'Delete a thing', parameters: [{ name: 'id', in: 'path', required: true }] },
}

/** A configuration file for one API, `shop`, on a fresh loopback upstream. Writes need approval, as by default. */
export async function site({ operations = OPERATIONS, reply, api, config, files = scratch() } = {}) {
  const server = await upstream(reply)
  const shop = { spec: files.write('spec.json', specWith(operations)), baseUrl: server.url, ...api }
  const settings = { apis: { shop }, ...config }
  return { upstream: server, files, settings, file: files.write('keyhole.json', settings) }
}

/** The built HTTP front, in this process. */
export async function serve({ settings, files }, port = 0) {
  const logs = []
  const gateway = openGateway(parseConfig(settings, files.dir), { log: (...entry) => logs.push(entry) })
  onTestFinished(() => gateway.close())
  await gateway.ready
  const server = await serveOverHttp(gateway, { host: '127.0.0.1', port })
  onTestFinished(() => server.close())
  return { ...server, gateway, logs, origin: new URL(server.url).origin }
}

/** `keyhole serve --http`, in a process of its own. */
export async function spawnServer({ file, files }, env = {}, flags = []) {
  const args = [BIN, 'serve', '--config', file, '--http', '0', ...flags]
  const child = spawn(SYSTEM_NODE, args, { cwd: files.dir, env: { ...files.env, ...env } })
  const exit = once(child, 'exit')
  onTestFinished(async () => void (child.kill('SIGKILL') && (await exit)))
  let stderr = ''
  child.stderr.on('data', (chunk) => (stderr += chunk))
  const [line] = await Promise.race([once(child.stdout, 'data'), exit])
  const [url] = /http:\S+/.exec(line) ?? expect.unreachable(stderr)
  return { url, origin: new URL(url).origin, child, exit, stderr: () => stderr }
}

/** The 1.x SDK's client, which knows only the 2025 revisions. */
async function olderClient(url, stdio, http, capabilities, elicit) {
  const [{ Client }, { StdioClientTransport }, { StreamableHTTPClientTransport }, types] = await Promise.all([
    import('@modelcontextprotocol/sdk/client/index.js'),
    import('@modelcontextprotocol/sdk/client/stdio.js'),
    import('@modelcontextprotocol/sdk/client/streamableHttp.js'),
    import('@modelcontextprotocol/sdk/types.js'),
  ])
  const client = new Client({ name: 'test', version: '1' }, { capabilities })
  if (elicit) client.setRequestHandler(types.ElicitRequestSchema, elicit)
  await client.connect(url ? new StreamableHTTPClientTransport(url, http) : new StdioClientTransport(stdio))
  return client
}

/** The SDK starts an extra process to ask which revisions a server has, unless the transport is a subclass. */
class SingleProcessTransport extends StdioClientTransport {}

async function currentClient(url, stdio, http, capabilities, elicit, era) {
  const versionNegotiation = era === '2025' ? undefined : { mode: 'auto' }
  const Stdio = era ? StdioClientTransport : SingleProcessTransport
  const client = new Client({ name: 'test', version: '1' }, { capabilities, versionNegotiation })
  if (elicit) client.setRequestHandler('elicitation/create', elicit)
  await client.connect(url ? new StreamableHTTPClientTransport(url, http) : new Stdio(stdio))
  expect(client.getNegotiatedProtocolVersion()).toBe(era === '2025' ? '2025-11-25' : '2026-07-28')
  return client
}

/**
 * A real client: over HTTP to what has a `url`, and over stdio to a `site`. `era` is `2026`, `2025`, or `1.x` for the
 * older SDK. Without one it speaks 2026, and starts a single process. With `elicit` it has the elicitation `modes`,
 * and keeps what it was asked in `questions`.
 */
export async function connect(target, { era, token, elicit, modes = { form: {} }, transport } = {}) {
  const questions = []
  const { file, files } = target
  const client = await (era === '1.x' ? olderClient : currentClient)(
    target.url && new URL(target.url),
    { command: SYSTEM_NODE, args: [BIN, 'serve', '--config', file], env: files?.env, stderr: 'ignore' },
    { ...(token && { requestInit: { headers: { authorization: `Bearer ${token}` } } }), ...transport },
    elicit ? { elicitation: modes } : {},
    elicit && (({ params }) => elicit(params, questions.push(params))),
    era,
  )
  onTestFinished(() => client.close())
  async function tool(name, args, options) {
    const { content, isError } = await client.callTool(
      { name, arguments: args },
      ...(era === '1.x' ? [undefined, options] : [options]),
    )
    const answer = JSON.parse(content[0].text)
    expect(Boolean(isError)).toBe(Boolean(answer.error))
    return answer
  }
  return {
    client,
    questions,
    tool,
    search: (query) => tool('search', { query }),
    execute: (code, options) => tool('execute', { code }, options),
    resume: (run, decision) => tool('execute', { resume: run, decision }),
  }
}

/** An `elicit` for a person who always decides alike. */
export const deciding = (decision) => () => ({ action: 'accept', content: { decision } })

/** One bare JSON-RPC request, for what the SDK's clients would not send. */
export function post(url, message, headers = {}, signal) {
  return fetch(url, {
    signal,
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json, text/event-stream', ...headers },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, ...message }),
  })
}

/** A bare 2026 call of `execute` by a client that has forms. Gives the JSON-RPC result. */
export async function postExecute(url, params, token, signal) {
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': '2026-07-28',
    'io.modelcontextprotocol/clientCapabilities': { elicitation: { form: {} } },
  }
  const headers = { 'mcp-protocol-version': '2026-07-28', 'mcp-method': 'tools/call', 'mcp-name': 'execute' }
  const message = { method: 'tools/call', params: { name: 'execute', _meta, ...params } }
  const response = await post(url, message, { ...headers, ...(token && { authorization: `Bearer ${token}` }) }, signal)
  return (await response.json()).result
}

/** The parameters that answer `asked`, an `input_required` result, with an approval. */
export function approving({ inputRequests, requestState }) {
  return { requestState, inputResponses: { [Object.keys(inputRequests)[0]]: deciding('approve')() } }
}

export const USERS = {
  tokens: [
    { user: 'first', token: 'token-of-the-first-user', scopes: ['cleanup'] },
    { user: 'second', token: 'token-of-the-second-user' },
  ],
}
export const [FIRST, SECOND] = USERS.tokens.map(({ token }) => token)
