import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { createGateway } from '../../dist/src/index.js'
import { connect, serve, site } from '../support/mcp.ts'
import { keyhole, specWith, upstream } from '../support/scene.ts'

const CONTACTS = { 'GET /contacts': { summary: 'List contacts' } }

/** `shop` has a local spec, and `crm` one at a URL, which `host.spec` answers for. */
async function twoApis(spec) {
  const scene = await site()
  const host = await upstream(({ url }) => (url === '/openapi.json' ? host.spec() : { json: 'found' }))
  host.spec = spec
  scene.settings.apis.crm = { spec: `${host.url}/openapi.json`, baseUrl: host.url }
  const countFetches = () => host.lines().filter((line) => line.endsWith('.json')).length
  return { ...scene, host, countFetches, file: scene.files.write('keyhole.json', scene.settings) }
}

const healthy = () => ({ json: specWith(CONTACTS) })
const down = () => ({ status: 503, body: 'down' })
const silent = () => undefined

test('a search that leaves out an API says so', async () => {
  const { hits, hint } = await (await connect(await serve(await twoApis(down)))).search('list things')
  expect([hits[0].op, hint]).toEqual(['GET /things', expect.stringContaining('Left out: crm (unavailable)')])
})

test('a list of all operations that leaves out an API says so', async () => {
  const { hint } = await (await connect(await serve(await twoApis(down)))).execute(
    '(await catalog.operations()).length',
  )
  expect(hint).toContain('Left out: crm')
})

test('an API whose spec is down answers unavailable with the reason, and recovers', async () => {
  const scene = await twoApis(down)
  const { execute } = await connect(await serve(scene))
  expect((await execute('crm.get("/contacts")')).error).toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('answered 503'),
  })
  scene.host.spec = healthy
  await expect.poll(async () => (await execute('crm.get("/contacts")')).result, { interval: 200 }).toBe('found')
})

test('a spec that never arrives holds up no call to another API', async () => {
  const { execute, tool } = await connect(await serve(await twoApis(silent)))
  expect(await execute('shop.get("/things")')).toMatchObject({ status: 'ok' })
  expect((await tool('search', { query: 'list things', api: 'shop' })).hits[0].op).toBe('GET /things')
})

test('a cached copy serves while its host hangs', async () => {
  const scene = await twoApis(healthy)
  await (await createGateway(scene.settings)).close()
  scene.host.spec = silent
  expect((await (await connect(await serve(scene))).search('list contacts')).hits[0].op).toBe('GET /contacts')
})

test('a cached copy is replaced behind the start', async () => {
  const scene = await twoApis(healthy)
  await (await createGateway(scene.settings)).close()
  scene.host.spec = () => ({ json: specWith({ 'GET /notes': { summary: 'List notes' } }) })
  const { search } = await connect(await serve(scene))
  await expect.poll(async () => (await search('list notes')).hits[0]?.op).toBe('GET /notes')
})

test('an operation that the spec has just gained can be called', async () => {
  const scene = await twoApis(healthy)
  const { execute } = await connect(await serve(scene))
  await execute('crm.get("/contacts")')
  scene.host.spec = () => ({ json: specWith({ ...CONTACTS, 'GET /notes': {} }) })
  expect(await execute('crm.get("/notes")')).toEqual({ status: 'ok', result: 'found', calls: 1 })
})

test('a loop of unknown operations fetches the spec once', async () => {
  const scene = await twoApis(healthy)
  const { execute } = await connect(await serve(scene))
  await execute('crm.get("/contacts")')
  const { result } = await execute(
    'const codes = new Set(); for (let i = 0; i < 20; i++) await crm.get(`/no${i}`).catch((e) => codes.add(e.code)); return codes',
  )
  expect([result, scene.countFetches()]).toEqual([['unknown_operation'], 2])
})

test('an API that is down blocks no reload', async () => {
  const scene = await twoApis(down)
  const { gateway } = await serve(scene)
  await gateway.reload(parseConfig({ ...scene.settings, writes: 'deny' }))
  expect(gateway.config.writes).toBe('deny')
})

test('check and createGateway still refuse a spec that does not load', async () => {
  const { files, file, settings } = await twoApis(down)
  expect(await keyhole(files, ['check', '--config', file])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('The spec of crm'),
  })
  await expect(createGateway(settings)).rejects.toThrow(/The spec of crm/)
})

test('check warns of a read rule on a GraphQL endpoint', async () => {
  const { settings } = await site({
    operations: { 'POST /graphql': {} },
    api: { rules: [{ match: 'POST /graphql', action: 'read' }] },
  })
  const gateway = await createGateway(settings)
  const { apis } = await gateway.check().finally(() => gateway.close())
  expect(apis[0].warnings.join()).toContain('lets GraphQL mutations through')
})
