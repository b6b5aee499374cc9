import { once } from 'node:events'
import http from 'node:http'
import { encode } from 'gpt-tokenizer/encoding/o200k_base'
import { expect, onTestFinished, test } from 'vitest'
import { connect, deciding, serve, site } from '../support/mcp.ts'
import { scratch } from '../support/scene.ts'

const tokens = (value) => encode(JSON.stringify(value)).length

test('what the model reads of the tools', async () => {
  const { client } = await connect(await serve(await site()))
  const { tools } = await client.listTools()
  expect(tools).toMatchSnapshot()
  expect(tokens(tools)).toBeLessThanOrEqual(800)
})

const MANY_NAMES = Array.from({ length: 60 }, (_, i) => `x${i}_q${(i * 7919).toString(36)}Zk`)

test.each([
  ['many', MANY_NAMES, {}],
  ['with files, many', MANY_NAMES, { files: 'files' }],
  ['long', ['a1'.repeat(32), 'b2'.repeat(32)], {}],
])('%s names of APIs keep the definitions within 800 tokens', async (_, names, config) => {
  const scene = await site({ config })
  scene.settings.apis = Object.fromEntries(names.map((name) => [name, scene.settings.apis.shop]))
  const { tools } = await (await connect(await serve(scene))).client.listTools()
  expect(tokens(tools.map(({ description, inputSchema }) => [description, inputSchema]))).toBeLessThanOrEqual(800)
  for (const { description } of tools) expect(description).toMatch(new RegExp(`${names[0]}.* and \\d+ more`))
})

test('neither a spec that hangs nor a message past the limit holds up a stdio client', async () => {
  const silent = http.createServer(() => {})
  await once(silent.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => silent.close().closeAllConnections())
  const scene = await site({ api: { spec: `http://127.0.0.1:${silent.address().port}/spec.json` } })
  const { client, execute } = await connect(scene, { era: '2025' })
  expect(client.getInstructions()).toBe('Calls these APIs: shop. First search, then execute.')
  await expect(execute(`return "${'x'.repeat(11 * 2 ** 20)}"`)).rejects.toThrow('A message may have at most')
  const { tools } = await client.listTools()
  expect(tools.map(({ name }) => name)).toEqual(['search', 'execute'])
})

test('a stdio client is told that a message is nested too deeply, and brackets in text do not count', async () => {
  const { execute } = await connect(await site(), { era: '2025' })
  const brackets = '['.repeat(600)
  await expect(execute(JSON.parse(brackets + ']'.repeat(600)))).rejects.toThrow('500 levels deep')
  expect((await execute(`"${brackets}".length`)).result).toBe(600)
})

test('a wrong argument gets the usual answer, with what to do', async () => {
  const scene = await site({ config: { writes: 'allow' } })
  const { tool, client } = await connect(await serve(scene))
  const answers = [
    await tool('search', { code: 'return Object.keys(spec.paths)' }),
    await tool('search', { query: 'things', detail: 'everything' }),
    await tool('search', { query: ['things'] }),
    await tool('search', { constructor: 1 }),
    await tool('execute', { code: 'await shop.delete("/things/1")', dry_run: true }),
    await tool('execute', { code: 'await shop.delete("/things/1")', dryRun: 'yes' }),
    await tool('execute', { script: 'return 1' }),
  ]
  expect(answers).toMatchSnapshot()
  expect((await tool('execute', {})).error.code).toBe('invalid_request')
  expect(scene.upstream.requests).toEqual([])
  await expect(client.callTool({ name: 'run' })).rejects.toThrow('The tools are search, execute')
})

test('arguments that are empty or sent as text mean what they say', async () => {
  const { tool } = await connect(await serve(await site()))
  expect((await tool('search', { query: 'things', limit: '1', api: null, method: '' })).hits).toHaveLength(1)
  const { writes } = await tool('execute', { code: 'shop.delete("/things/1")', dryRun: 'true', resume: '' })
  expect(writes).toMatchObject([{ status: 'dry-run' }])
})

test('structuredOutput: false leaves the text alone', async () => {
  const { client } = await connect(await serve(await site({ config: { structuredOutput: false } })))
  for (const tool of (await client.listTools()).tools) expect(tool.outputSchema).toBeUndefined()
  const { content, structuredContent } = await client.callTool({ name: 'search', arguments: { query: 'list things' } })
  expect([JSON.parse(content[0].text).hits[0].op, structuredContent]).toEqual(['GET /things', undefined])
})

test('overviews, guides and whole results are resources', async () => {
  const files = scratch()
  files.write('guides/Größen & units.md', '# Units\n\nPrices are in cents.')
  const { client } = await connect(await serve(await site({ files, config: { guides: 'guides' } })))
  const read = async (uri) => (await client.readResource({ uri })).contents[0].text
  const uris = (await client.listResources()).resources.map(({ uri }) => uri)
  expect(uris).toEqual(expect.arrayContaining(['keyhole://api/shop', 'ui://keyhole/run', 'skill://keyhole/SKILL.md']))
  expect(await read(uris.find((uri) => uri.startsWith('keyhole://guide/')))).toContain('in cents')
  expect(JSON.parse(await read('keyhole://api/shop')).apis).toMatchObject([{ name: 'shop', operations: 3 }])

  const code = 'return Array.from({ length: 9000 }, (_, id) => ({ id }))'
  const { content, structuredContent } = await client.callTool({ name: 'execute', arguments: { code } })
  expect(content[1]).toMatchObject({ type: 'resource_link', uri: `keyhole://result/${structuredContent.truncated.id}` })
  expect(JSON.parse(await read(content[1].uri))).toHaveLength(9000)
  for (const absent of ['api/toString', 'guide/%zz', 'result/none']) {
    await expect(read(`keyhole://${absent}`)).rejects.toThrow(/not found/i)
  }
})

test('a recipe offered as a tool is checked and approved like a script', async () => {
  const files = scratch()
  files.write(
    'recipes/add-thing.js',
    `export const description = 'Adds a thing'
     export const input = { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] }
     export default async ({ name }) => { await shop.post('/things', { body: { name } }); return name }`,
  )
  const scene = await site({ files, config: { recipes: 'recipes', tools: ['add-thing'] } })
  const { client, tool, questions } = await connect(await serve(scene), { elicit: deciding('approve') })
  const { tools } = await client.listTools()
  expect(tools[2]).toMatchObject({
    name: 'add-thing',
    description: 'Adds a thing',
    inputSchema: { required: ['name'] },
  })
  const name = '"\'`${1}\\\n\u2028'
  expect((await tool('add-thing', { name })).result).toBe(name)
  expect((await tool('add-thing', {})).error.code).toBe('invalid_request')
  expect([questions.length, scene.upstream.lines()]).toEqual([1, ['POST /things']])
})

test('well-formed trace context reaches the API', async () => {
  const scene = await site()
  const [inHeader, inMeta] = ['a', 'b'].map((digit) => `00-${digit.repeat(32)}-${'c'.repeat(16)}-01`)
  const transport = { requestInit: { headers: { traceparent: inHeader, tracestate: 'vendor=1' } } }
  const { client } = await connect(await serve(scene), { transport })
  for (const traceparent of [undefined, inMeta, 'one\r\ntwo']) {
    await client.callTool({ name: 'execute', arguments: { code: 'shop.get("/things")' }, _meta: { traceparent } })
  }
  const sent = scene.upstream.requests.map(({ headers }) => [headers.traceparent?.slice(0, 35), headers.tracestate])
  expect(sent).toEqual([
    [inHeader.slice(0, 35), 'vendor=1'],
    [inMeta.slice(0, 35), undefined],
    [undefined, undefined],
  ])
})
