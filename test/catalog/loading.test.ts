import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { createGateway } from '../../dist/src/index.js'
import { validateSpecs } from '../../dist/src/loading/validate-specs.js'
import { scratch, specWith, upstream } from '../support/scene.ts'
import { load, opsOf, returning } from './support.ts'

const PETS = specWith({ 'GET /pets': { summary: 'List pets' } })
const cached = ({ home }) => fs.readdirSync(path.join(home, 'cache')).map((name) => path.join(home, 'cache', name))

test('an unchanged spec comes from the cache, and on a reload from memory', async () => {
  const spec = scratch().write('spec.json', PETS)
  const first = await load({ spec })
  const fromDisk = await load({ spec }, 'other')
  expect([first.compiled, fromDisk.compiled]).toEqual([true, false])
  expect(fromDisk.index()).toEqual(first.index())
  expect((await load({ spec })).catalog).toBe(first.catalog)
})

test('a change to any file that was read or missed is noticed', async () => {
  const files = scratch()
  const retitle = (title) => files.write('overlay.json', { actions: [{ target: '$.info', update: { title } }] })
  const api = {
    spec: files.write('spec.json', specWith({ 'GET /pets': { $ref: 'list.json' } })),
    overlay: retitle('One'),
  }
  expect((await load(api)).files.map((file) => path.basename(file))).toEqual(['spec.json', 'overlay.json', 'list.json'])
  files.write('list.json', { summary: 'Found' })
  expect((await load(api)).catalog.operation(0).summary).toBe('Found')
  retitle('Two')
  expect((await load(api)).catalog.info.title).toBe('Two')
})

test('a cache that is damaged anywhere gives the same catalog and index', async () => {
  const files = scratch()
  const spec = files.write('spec.json', PETS)
  const index = Buffer.from((await load({ spec })).index())
  const [file] = cached(files)
  const whole = fs.readFileSync(file)
  for (let at = 0; at < whole.length; at += Math.ceil(whole.length / 12)) {
    for (const damaged of [whole.subarray(0, at), whole.map((byte, place) => (place === at ? byte ^ 1 : byte))]) {
      fs.writeFileSync(file, damaged)
      const api = await load({ spec }, `shop${at}x${damaged.length}`)
      expect(api.catalog.operation(0).summary).toBe('List pets')
      expect(Buffer.from(api.index())).toEqual(index)
      expect(fs.existsSync(file) && fs.readFileSync(file).equals(damaged)).toBe(false)
    }
  }
})

test('a cache that cannot be written only costs time', async () => {
  const files = scratch()
  files.write('home', 'a file where the folder should be')
  const api = await load({ spec: files.write('spec.json', PETS) })
  expect(opsOf(api.catalog)).toEqual(['GET /pets'])
  expect(api.index().length).toBeGreaterThan(0)
})

test('entries that have long been unused are removed, and nothing else', async () => {
  const files = scratch()
  await load({ spec: files.write('old.json', PETS) })
  const foreign = files.write('home/cache/notes.txt', 'mine')
  const old = cached(files).find((file) => file !== foreign)
  for (const file of [old, foreign]) fs.utimesSync(file, 0, 0)
  await (await createGateway({ apis: { shop: { spec: files.write('new.json', PETS) } } })).close()
  expect([fs.existsSync(old), fs.existsSync(foreign), cached(files).length]).toEqual([false, true, 2])
})

test('many APIs load in order, twice at once, and a bad one is named', async () => {
  const files = scratch()
  const specs = Array.from({ length: 20 }, (_, n) => [
    `shop${n}`,
    { spec: files.write(`${n}.json`, specWith({ [`GET /${n}`]: {} })) },
  ])
  const config = { apis: Object.fromEntries(specs) }
  for (const gateway of await Promise.all([createGateway(config), createGateway(config)])) {
    const { result } = await gateway.execute({ code: '(await catalog.operations()).map(({ op }) => op)' })
    await gateway.close()
    expect(result).toEqual(specs.map((_, n) => `GET /${n}`))
  }
  expect(cached(files)).toHaveLength(20)
  files.write('7.json', '<html>')
  await expect(createGateway(config)).rejects.toThrow(/shop7: .*7\.json is an HTML page/)
})

test('a spec at a URL is asked for only if changed, and its last good copy outlasts an outage', async () => {
  const files = scratch()
  let reply = ({ headers }) =>
    headers['if-none-match'] === '"1"' ? { status: 304 } : { json: PETS, headers: { etag: '"1"' } }
  const server = await upstream((request) => reply(request))
  const api = { spec: `${server.url}/spec?key=made-up-secret` }
  expect((await load(api)).catalog.info.servers).toEqual([server.url])
  expect((await load(api, 'again')).compiled).toBe(false)
  expect(server.requests.map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"1"'])

  for (const [answer, cause] of [
    [{ status: 404 }, /answered 404/],
    [{ body: '<html>Back soon' }, /HTML page/],
  ]) {
    reply = () => answer
    const { catalog } = await load(api)
    expect(opsOf(catalog)).toEqual(['GET /pets'])
    expect(catalog.info.warnings).toEqual([expect.stringMatching(/last good copy/)])
    expect(catalog.info.warnings[0]).toMatch(cause)
    expect(catalog.info.warnings[0] + cached(files).map((file) => fs.readFileSync(file))).not.toContain(
      'made-up-secret',
    )
  }
  reply = () => ({ json: specWith({ 'GET /toys': {} }) })
  const { catalog } = await load(api)
  expect([opsOf(catalog), catalog.info.warnings]).toEqual([['GET /toys'], []])
})

test('references from a URL get credentials on their own origin only, and no local file', async () => {
  const local = pathToFileURL(scratch().write('local.json', { enum: ['local'] })).href
  const other = await upstream(() => ({ json: { enum: ['far'] } }))
  const properties = { near: { $ref: 'near.json' }, far: { $ref: `${other.url}/far.json` }, local: { $ref: local } }
  const documents = {
    '/docs/spec': specWith({ 'GET /a': returning({ properties }) }),
    '/docs/near.json': { enum: ['near'] },
  }
  const own = await upstream(({ url, headers }) => (headers.authorization ? { json: documents[url] } : { status: 401 }))
  const spec = `${own.url}/docs/spec`
  await expect(load({ spec })).rejects.toThrow(/answered 401.*set auth/)

  const { catalog } = await load({ spec, auth: { type: 'bearer', token: 'made-up-token' } })
  expect(catalog.operation(0).response.content[0].schema.properties).toEqual({
    near: { enum: ['near'] },
    far: { enum: ['far'] },
    local: {},
  })
  expect(catalog.info.warnings).toEqual([expect.stringMatching(/may not read local files/)])
  expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined])
})

test('an overlay from a URL cannot point a local spec at a local file', async () => {
  const files = scratch()
  files.write('local.json', '"Private"')
  const actions = [{ target: '$.info', update: { description: { $ref: 'local.json' } } }]
  const server = await upstream(() => ({ json: { actions } }))
  const { catalog } = await load({ spec: files.write('spec.json', PETS), overlay: `${server.url}/overlay` })
  expect(catalog.info.description).toBeUndefined()
  expect(catalog.info.warnings).toEqual([expect.stringMatching(/may not read local files/)])
})

test('validation says where a spec breaks the standard', async () => {
  const files = scratch()
  const responses = { 200: { description: 'ok' } }
  const write = (name, operation) => ({ spec: files.write(name, specWith({ 'GET /a': operation }, { openapi: 3 })) })
  const apis = { good: write('good.json', { responses }), bad: write('bad.json', { responses, sumary: 'A' }) }
  expect(Object.fromEntries(await validateSpecs(parseConfig({ apis })))).toEqual({
    good: [],
    bad: [expect.stringMatching(/paths\.\/a\.get has the unknown key "sumary"$/)],
  })
})

const PETS_YAML = 'openapi: 3.0.3\ninfo:\n  title: Pets\npaths:\n  /pets:\n    get: {}\n'

test.each(['paths:', '  /pets', 'ts:\n    get', '    get'])(
  'YAML that is cut off before %j never replaces the last good copy',
  async (rest) => {
    scratch()
    let body = PETS_YAML
    const api = { spec: (await upstream(() => ({ body }))).url }
    await load(api)
    body = PETS_YAML.slice(0, PETS_YAML.indexOf(rest))
    for (const name of ['first', 'second']) {
      const { catalog } = await load(api, name)
      expect(opsOf(catalog)).toEqual(['GET /pets'])
      expect(catalog.info.warnings).toEqual([expect.stringMatching(/cut off.*last good copy/)])
    }
  },
)

test('a spec at a URL may be emptied on purpose', async () => {
  scratch()
  let json = PETS
  const api = { spec: (await upstream(() => ({ json }))).url }
  await load(api)
  json = specWith({})
  expect(opsOf((await load(api)).catalog)).toEqual([])
})
