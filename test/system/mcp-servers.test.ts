import path from 'node:path'
import { expect, test } from 'vitest'
import { connect, serve, site, spawnServer } from '../support/mcp.ts'
import { signInWithoutBrowser, startProvider } from '../support/oidc.ts'
import { isRunning, listDescendants } from '../support/processes.ts'
import { keyhole, scratch } from '../support/scene.ts'

/** The reference servers, started through npx as people do, which makes each a grandchild. */
function referenceServers(config) {
  const files = scratch()
  const npx = (name, args = [], env = {}) => ({
    mcp: { command: 'npx', args: ['--offline', '--no', `mcp-server-${name}`, ...args], env, cwd: import.meta.dirname },
  })
  const apis = {
    everything: npx('everything'),
    disk: npx('filesystem', [path.dirname(files.write('data/team.json', [{ name: 'North' }, { name: 'South' }]))]),
    memory: npx('memory', [], { MEMORY_FILE_PATH: path.join(files.dir, 'memory.jsonl') }),
  }
  return { files, file: files.write('keyhole.json', { apis, approver: 'agent', ...config }) }
}

async function startReferenceServers(config, options) {
  const scene = referenceServers(config)
  expect(await keyhole(scene.files, ['check', '--config', scene.file])).toMatchObject({ status: 0 })
  const server = await spawnServer(scene)
  return { ...scene, server, ...(await connect(server, options)) }
}

test('one script reads a file with one server, and writes to another after an approval', async () => {
  const { files, search, execute, resume } = await startReferenceServers()
  const { hits } = await search('read a text file, create entities in the knowledge graph')
  expect(hits.map(({ op }) => op)).toEqual(expect.arrayContaining(['CALL /read_text_file', 'CALL /create_entities']))
  const { run, pending } = await execute(`
    const { content } = await disk.read_text_file({ path: ${JSON.stringify(path.join(files.dir, 'data/team.json'))} })
    const entities = JSON.parse(content).map(({ name }) => ({ name, entityType: 'team', observations: [] }))
    await memory.create_entities({ entities })
    return (await memory.read_graph()).entities.map(({ name }) => name)`)
  expect(pending).toMatchObject([{ api: 'memory', op: 'CALL /create_entities' }])
  expect((await resume(run, 'approve')).result).toEqual(['North', 'South'])
})

test("the everything server's images, resources and form all come through", async () => {
  const elicit = () => ({ action: 'accept', content: { name: 'A tester' } })
  const { execute, questions } = await startReferenceServers({ writes: 'allow' }, { elicit })
  const { result } = await execute(`
    const image = (await everything.call('get-tiny-image')).find((block) => block instanceof Uint8Array)
    const [{ uri }] = await everything.resources.list()
    return [String.fromCharCode(...image.subarray(1, 4)), typeof (await everything.resources.read(uri)),
      JSON.stringify(await everything.call('trigger-elicitation-request'))]`)
  expect(result).toEqual(['PNG', 'string', expect.stringContaining('A tester')])
  expect(Object.keys(questions[0].requestedSchema.properties).length).toBeGreaterThan(5)
})

test("after a kill of the gateway, no server's process remains", async () => {
  const { server, execute } = await startReferenceServers({ writes: 'allow' })
  // Its timer keeps this server alive after its input has closed.
  const code = `[await everything.call('toggle-simulated-logging'), await disk.list_allowed_directories(), await memory.read_graph()]`
  expect(await execute(code)).toMatchObject({ status: 'ok' })
  const descendants = listDescendants(server.child.pid)
  expect(descendants.length).toBeGreaterThanOrEqual(9)
  server.child.kill('SIGKILL')
  await expect.poll(() => descendants.filter(isRunning)).toEqual([])
})

test('one Keyhole serves another over HTTP, to a user who signs in by discovery and registration', async () => {
  const getResourceServerInfo = (_context, audience) => ({ scope: 'shop', audience, accessTokenFormat: 'jwt' })
  const { issuer } = await startProvider({
    features: { registration: { enabled: true }, resourceIndicators: { enabled: true, getResourceServerInfo } },
  })
  const inner = await site({
    reply: () => ({ json: ['a thing'] }),
    config: { http: { auth: { issuer, requiredScopes: ['shop'] } } },
  })
  const innerServer = await serve(inner)
  const users = new Set()
  innerServer.gateway.observe(({ user }) => users.add(user))

  const files = scratch()
  const file = files.write('keyhole.json', { apis: { inner: { mcp: innerServer.url } }, writes: 'allow' })
  const elicit = () => ({ action: 'accept', content: { decision: 'approve' } })
  const { execute, resume, questions } = await connect({ files, file }, { elicit })
  const { run, error } = await execute(`
    const { hits } = await inner.search({ query: 'list things' })
    const { result, writes } = await inner.execute({ code: 'await shop.delete("/things/1"); return shop.get("/things")' })
    return [hits[0].op, result, writes.length]`)
  const authorizationUrl = (await fetch(error.url, { redirect: 'manual' })).headers.get('location')
  const page = await fetch(await signInWithoutBrowser(authorizationUrl, 'someone'))
  expect(await page.text()).toContain('Connected to inner')

  expect((await resume(run)).result).toEqual(['GET /things', ['a thing'], 1])
  expect(questions).toMatchObject([{ message: expect.stringMatching(/^The server inner asks: .*DELETE/s) }])
  expect([[...users], inner.upstream.lines().filter((line) => line.startsWith('DELETE'))]).toEqual([
    ['someone'],
    ['DELETE /things/1'],
  ])
})
