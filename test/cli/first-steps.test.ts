import { expect, onTestFinished, test, vi } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { command, desk } from '../mcp-servers/support.ts'
import { shop } from '../support/gateway.ts'
import { freePort } from '../support/redis.ts'
import { keyhole, scratch, specWith, upstream } from '../support/scene.ts'

const UNEXPANDED = 'reads the environment variable DESK_TOKEN, which holds a placeholder'
const auth = { type: 'bearer', token: '${DESK_TOKEN}' }

function setToken(value) {
  vi.stubEnv('DESK_TOKEN', value)
  onTestFinished(() => vi.unstubAllEnvs())
}

test('init says where the client must start, without the value of the variable', async () => {
  const files = scratch()
  const spec = files.write('spec.json', specWith({ 'GET /things': {} }))
  const env = { ...files.env, DESK_TOKEN: 'made-up-token' }
  const { stdout } = await keyhole({ ...files, env }, ['init', spec, '--token-env', 'DESK_TOKEN'])
  expect(stdout).toMatch(/Start your client where DESK_TOKEN is set.*itself under "env"/s)
  expect(stdout).not.toContain('made-up-token')
})

test('a second init says how to rename an API', async () => {
  const files = scratch()
  files.write('keyhole.yaml', 'apis: {}')
  expect((await keyhole(files, ['init', 'desk=spec.json'])).stderr).toContain('change its key under `apis`')
})

test('a placeholder in a variable is not blamed on the file', async () => {
  setToken('${env:DESK_TOKEN}')
  const { apis, warnings } = await (await shop({ api: { auth } })).gateway.check()
  expect([apis[0].warnings.join(), warnings]).toEqual([expect.stringContaining(UNEXPANDED), []])
})

test('the answer of a script warns of a placeholder in mcp.env', async () => {
  setToken('${env:DESK_TOKEN}')
  const { execute } = await desk({ env: { KEY: '${DESK_TOKEN}' } })
  expect((await execute('desk.next_number()')).hint).toContain(`\`mcp.env\` ${UNEXPANDED}`)
})

test('a placeholder in mcp.args is named when the server does not start', async () => {
  setToken('${env:DESK_TOKEN}')
  const mcp = { command: process.execPath, args: ['-e', 'process.exit(1)', '${DESK_TOKEN}'] }
  await expect(desk({ api: { mcp } })).rejects.toThrow(`\`mcp.args\` ${UNEXPANDED}`)
})

test('check reports the other APIs when a server is down, and still exits with 2', async () => {
  const files = scratch()
  const apis = { desk: { mcp: command(files).mcp }, down: { mcp: `http://127.0.0.1:${await freePort()}/mcp` } }
  const args = ['check', '--call', '--config', files.write('config.json', { apis })]
  const { status, stdout, stderr } = await keyhole(files, args)
  expect(stdout).toMatch(/tools\/list: 200.*1 API loaded.*Not every API loaded/s)
  expect(stdout).not.toContain('keyhole login')
  expect([status, stderr]).toEqual([2, expect.stringMatching(/server down: .*ECONNREFUSED.*Is the server running\?/)])
  expect(await keyhole(files, [...args, '--json'])).toMatchObject({ status: 2, stdout: '' })
})

test('check does not say that a command with a short key has no credentials', async () => {
  const { apis } = await (await desk({ env: { KEY: 'abc' } })).gateway.check()
  expect(apis[0].credentials).toBe("any that are in the command's variables: LOG, KEY")
})

test('a refused credential is traced to its variable', async () => {
  setToken('made-up-token')
  const { gateway } = await shop({ api: { auth }, reply: () => ({ status: 401 }) })
  expect((await gateway.check({ call: true })).apis[0].call.credentials.text).toContain('`auth` reads DESK_TOKEN.')
})

test('a credential that an MCP server refuses is traced to its variable', async () => {
  setToken('made-up-token')
  const { url } = await upstream(() => ({ status: 401 }))
  await expect(desk({ api: { mcp: url, auth } })).rejects.toThrow('`auth` reads DESK_TOKEN.')
})

test.each([
  ['/good', []],
  ['/wrong', [expect.stringMatching(/http\.auth\.issuer.*publishes no metadata/)]],
  ['/keyless', [expect.stringMatching(/http\.auth\.issuer.*answered 404, with no keys/)]],
])('check fetches the keys of the issuer %s only when asked to call', async (realm, expected) => {
  const provider = await upstream(({ url }) => {
    if (url === '/good/keys') return { json: { keys: [{ kty: 'RSA' }] } }
    const [, known] = /^(\/good|\/keyless)\/\.well-known/.exec(url) ?? []
    const issuer = provider.url + known
    return known ? { json: { issuer, jwks_uri: `${issuer}/keys` } } : { status: 404 }
  })
  const { gateway } = await shop({ config: { http: { auth: { issuer: provider.url + realm, clientId: 'keyhole' } } } })
  expect([(await gateway.check()).warnings, provider.requests]).toEqual([[], []])
  expect((await gateway.check({ call: true })).warnings).toEqual(expected)
})

test("a rule that has only a tool's name is shown the form for tools", () => {
  const weather = { mcp: { command: 'weather' }, rules: [{ match: 'get_forecast', action: 'read' }] }
  expect(() => parseConfig({ apis: { weather } })).toThrow('"CALL /name"')
})
