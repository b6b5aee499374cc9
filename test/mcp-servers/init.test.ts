import fs from 'node:fs'
import path from 'node:path'
import { load } from 'js-yaml'
import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { keyhole, scratch } from '../support/scene.ts'
import { command, serveDesk } from './support.ts'

const readWritten = ({ dir }) => fs.readFileSync(path.join(dir, 'keyhole.yaml'), 'utf8')

test("init takes over a client's servers, with read rules and without their credentials", async () => {
  const files = scratch()
  const { url } = await serveDesk()
  const mcpServers = {
    'help-desk': command(files, { env: { DESK_KEY: 'a-desk-key' } }).mcp,
    remote: { type: 'http', url, headers: { Authorization: 'Bearer a-remote-token' } },
  }
  const { status, stdout } = await keyhole(files, ['init', '--from', files.write('.mcp.json', { mcpServers })])
  expect([status, stdout]).toEqual([0, expect.stringContaining('Set DESK_KEY and REMOTE_TOKEN')])
  expect(readWritten(files) + stdout).not.toMatch(/a-desk-key|a-remote-token/)
  const env = { ...files.env, DESK_KEY: 'a-desk-key', REMOTE_TOKEN: 'a-remote-token' }
  const run = await keyhole({ ...files, env }, ['run', '-e', '[await helpDesk.get_team(), await remote.next_number()]'])
  expect(JSON.parse(run.stdout)).toEqual(['sales', 'n1'])
})

test("init reads an editor's comments and variables, and says what it leaves out", async () => {
  const files = scratch()
  const file = files.write(
    '.vscode/mcp.json',
    `{ // Servers for this project
      "servers": {
        "notes": { "command": "notes", "args": ["\${workspaceFolder}/a // b"], "env": { "KEY": "\${input:notes-key}" }, },
        "old": { "type": "sse", "url": "http://127.0.0.1:1/sse" },
        "keyhole": { "command": "keyhole", "args": ["serve"] },
      } }`,
  )
  const { stderr } = await keyhole(files, ['init', '--from', file])
  expect(load(readWritten(files)).apis).toEqual({
    notes: { mcp: { command: 'notes', args: [`${files.dir}/a // b`], env: { KEY: '${NOTES_KEY}' } } },
  })
  expect(stderr).toMatch(/"old" was left out.*"keyhole" was left out/s)
})

test('--mcp takes a command with quoted arguments', async () => {
  const files = scratch()
  const { mcp } = command(files)
  const { stdout } = await keyhole(files, [
    'run',
    '--mcp',
    `desk="${mcp.command}" '${mcp.args[0]}' --mode=a`,
    '-e',
    'desk.next_number()',
    '--raw',
  ])
  expect(stdout).toBe('n1')
})

test.each([
  [{ mcp: 'npx some-server' }, /apis\.desk\.mcp must be a URL.*command: npx/],
  [{ mcp: { comand: 'npx' } }, /apis\.desk\.mcp\.comand is not a known key\. Did you mean "command"/],
  [{ mcp: { command: 'npx' }, auth: { type: 'bearer', token: 'a' } }, /auth is for a server at a URL.*mcp\.env/],
  [{ mcp: 'http://127.0.0.1:1', spec: 'a.json' }, /spec cannot go with mcp/],
  [{ graphql: 'http://127.0.0.1:1', baseUrl: 'http://127.0.0.1:1' }, /baseUrl is for OpenAPI/],
  [{ rules: [] }, /spec is required.*mcp or graphql/],
])('the settings %j are refused', (desk, message) => {
  expect(() => parseConfig({ apis: { desk } })).toThrow(message)
})

test("credentials in a launcher's arguments become variables, in a file that only the user can read", async () => {
  const files = scratch()
  const args = [
    '-e',
    'GITHUB_TOKEN=a-github-token',
    '--header',
    'X-API-Key: a-header-key',
    'https://0123456789abcdef01@127.0.0.1/1',
  ]
  await keyhole(files, [
    'init',
    '--from',
    files.write('mcp.json', { mcpServers: { hub: { command: 'no-such-launcher', args } } }),
  ])
  expect(load(readWritten(files)).apis.hub.mcp.args).toEqual([
    '-e',
    'GITHUB_TOKEN=${HUB_KEY}',
    '--header',
    'X-API-Key: ${HUB_KEY_2}',
    '${HUB_URL}',
  ])
  expect(fs.statSync(path.join(files.dir, 'keyhole.yaml')).mode & 0o077).toBe(0)
})

test('a tool that the client had turned off is denied', async () => {
  const files = scratch()
  const mcpServers = { desk: { ...command(files).mcp, disabledTools: ['environment'] } }
  await keyhole(files, ['init', '--from', files.write('mcp.json', { mcpServers })])
  expect(load(readWritten(files)).apis.desk.rules[0]).toEqual({ match: 'CALL /environment', action: 'deny' })
})
