// Real MCP servers from npm, used directly and behind Keyhole. Only their tools are listed, except for one that echoes.
import assert from 'node:assert/strict'
import fs from 'node:fs'
import path from 'node:path'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { encode } from 'gpt-tokenizer/encoding/o200k_base'
import { startKeyhole } from './keyhole.mjs'
import { median, timed } from './measure.mjs'

const PROGRAMS = {
  everything: 'mcp-server-everything',
  filesystem: 'mcp-server-filesystem',
  memory: 'mcp-server-memory',
  thinking: 'mcp-server-sequential-thinking',
  github: 'mcp-server-github',
  notion: 'notion-mcp-server',
  playwright: 'playwright-mcp',
  context7: 'context7-mcp',
}
const CALLS = 200
const ROUNDS = 15

const toCommand = (name, folder) => ({
  command: path.resolve(import.meta.dirname, '../node_modules/.bin', PROGRAMS[name]),
  args: name === 'filesystem' ? [folder] : [],
})

/** Counts what a client puts in the model's context: each tool's name, description and input schema. */
const countTokens = (tools) =>
  encode(JSON.stringify(tools.map(({ name, description, inputSchema }) => ({ name, description, inputSchema })))).length

async function connectDirectly(name, folder) {
  const client = new Client({ name: 'bench', version: '1' })
  await client.connect(new StdioClientTransport({ ...toCommand(name, folder), stderr: 'ignore' }))
  return client
}

function serveBehindKeyhole(names, folder) {
  const file = path.join(folder, 'mcp-servers.json')
  const apis = Object.fromEntries(names.map((name) => [name, { mcp: toCommand(name, folder) }]))
  fs.writeFileSync(file, JSON.stringify({ apis }))
  return startKeyhole(['--config', file], path.join(folder, 'mcp-home'))
}

export async function mcpTokens({ folder }) {
  const rows = {}
  const all = []
  for (const name of Object.keys(PROGRAMS)) {
    const client = await connectDirectly(name, folder)
    const { tools } = await client.listTools().finally(() => client.close())
    rows[name] = { tools: tools.length, tokens: countTokens(tools) }
    all.push(...tools)
  }
  const keyhole = await serveBehindKeyhole(Object.keys(PROGRAMS), folder)
  try {
    const tools = await keyhole.tools()
    const answer = await keyhole.call('search', { query: 'list pull requests, read a file' })
    return {
      ...rows,
      'all, directly': { tools: all.length, tokens: countTokens(all) },
      'all, behind Keyhole': { tools: tools.length, tokens: countTokens(tools) },
      'one search answer': { tokens: encode(answer).length },
    }
  } finally {
    await keyhole.stop()
  }
}

/** Times the two in alternation, so that a change in the machine's speed affects both. */
async function compare(direct, behind, calls, rounds) {
  const samples = []
  for (let round = 0; round < rounds + 5; round++) samples.push([await timed(direct), await timed(behind)])
  const [directly, keyhole] = [0, 1].map((side) => median(samples.slice(5).map((pair) => pair[side])) / calls)
  return { directly, keyhole, ratio: keyhole / directly }
}

export async function mcpCalls({ folder }) {
  const [client, keyhole] = await Promise.all([
    connectDirectly('everything', folder),
    serveBehindKeyhole(['everything'], folder),
  ])
  const callDirectly = (count) => async () => {
    for (let i = 0; i < count; i++) await client.callTool({ name: 'echo', arguments: { message: `m${i}` } })
  }
  const callBehind = (count) => async () => {
    const code = `for (let i = 0; i < ${count}; i++) await everything.echo({ message: 'm' + i })`
    assert.equal(JSON.parse(await keyhole.call('execute', { code })).calls, count)
  }
  try {
    return {
      [`each of ${CALLS} calls in one script`]: await compare(callDirectly(CALLS), callBehind(CALLS), CALLS, ROUNDS),
      'a script of one call': await compare(callDirectly(1), callBehind(1), 1, 100),
    }
  } finally {
    await Promise.all([client.close(), keyhole.stop()])
  }
}
