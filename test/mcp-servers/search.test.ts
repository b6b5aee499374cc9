import { encode } from 'gpt-tokenizer/encoding/o200k_base'
import { expect, test } from 'vitest'
import { connect, serve, site } from '../support/mcp.ts'
import { keyhole, scratch } from '../support/scene.ts'
import { command, desk } from './support.ts'

test('a hit says how to call its tool', async () => {
  const { hits } = await (await desk()).gateway.search({ query: 'close a ticket' })
  expect(hits[0]).toEqual({
    ...{ api: 'desk', op: 'CALL /close_ticket', summary: 'Close a ticket', approval: true },
    ...{ call: "await desk.call('close_ticket', args)", args: '{ id: number }' },
  })
})

test('the shape of earlier results is shown without values, and only to the user who got them', async () => {
  const { gateway, result } = await desk()
  await result(`desk.list_tickets({ queue: 'a' })`, 'first')
  const getReturns = async (user) =>
    (await gateway.search({ query: 'list tickets' }, { caller: { user } })).hits[0].returns
  expect(await getReturns('first')).toMatch(/^\{.*hours: number.*owner\?: string.*\}\[\] \/\* observed/)
  expect(await getReturns('second')).toBeUndefined()
})

test('check proposes a read rule for an unmarked tool that only reads, and for no other', async () => {
  const { apis } = await (await desk()).gateway.check()
  expect(apis[0]).toMatchObject({
    kind: 'mcp',
    proposedReads: ['CALL /get_team'],
    warnings: ['1 tool without a name cannot be called.'],
  })
})

test('check names a tool that a recipe calls and the server lacks', async () => {
  const files = scratch()
  files.write('recipes/stats.js', `/** Counts tickets */\nexport default async () => desk.call('ticket_stat')`)
  const { warnings } = await (await desk({ files, config: { recipes: `${files.dir}/recipes` } })).gateway.check()
  expect(warnings.join()).toMatch(/stats\.js:2.*ticket-stats/)
})

test('types declares each tool', async () => {
  const files = scratch()
  const { stdout } = await keyhole(files, [
    'types',
    '--config',
    files.write('k.json', { apis: { desk: { mcp: command(files).mcp } } }),
  ])
  expect(stdout).toMatch(
    /declare const desk: Keyhole\.McpServer<desk\.Tools>.*close_ticket: \{\s+args: \{\s+id: number/s,
  )
})

async function listTools(pick, config) {
  const scene = await site({ config })
  const kinds = {
    rest: scene.settings.apis.shop,
    mcp: { mcp: command(scene.files).mcp },
    graphql: { graphql: scene.upstream.url, spec: scene.files.write('schema.graphql', 'type Query { a: Int }') },
  }
  scene.settings.apis = pick(kinds)
  return (await (await connect(await serve(scene))).client.listTools()).tools
}

test('the description teaches only the kinds that are configured', async () => {
  const [, { description }] = await listTools(({ mcp }) => ({ desk: mcp }))
  expect(description).toContain('await desk.call(name, args)')
  expect(description).not.toMatch(/graphql|paginate/)
})

test('all three kinds, many names and files fit in 800 tokens', async () => {
  const names = Array.from({ length: 30 }, (_, i) => `x${i}_q${(i * 7919).toString(36)}Zk7w2`)
  const pick = ({ rest, mcp, graphql }) => ({
    ...Object.fromEntries(names.map((name) => [name, rest])),
    z9_q8Zk7w2_x1y2z: mcp,
    z8_q8Zk7w2_x1y2z: graphql,
  })
  const tools = await listTools(pick, { files: 'files' })
  expect(tools[1].description).toMatch(/\.get\(.*\.call\(.*\.graphql\(/s)
  expect(
    encode(JSON.stringify(tools.map(({ description, inputSchema }) => [description, inputSchema]))).length,
  ).toBeLessThanOrEqual(800)
})
