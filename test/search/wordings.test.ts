import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { searchLines } from '../../dist/src/cli/format/search.js'
import { shop } from '../support/gateway.ts'
import { connect, serve, site } from '../support/mcp.ts'
import { keyhole } from '../support/scene.ts'

const readSearches = ({ home }) =>
  fs
    .readFileSync(path.join(home, 'audit.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ event }) => event === 'search')

test.each([
  [
    ['a b', 'c'],
    ['a b', 'c'],
  ],
  ['one, wording', ['one, wording']],
  ['["a b", "c"]', ['a b', 'c']],
  ['[draft] orders', ['[draft] orders']],
  [
    ['a', null, '', 404],
    ['a', '404'],
  ],
  [[], undefined],
  [null, undefined],
])('the tool reads also: %j', async (also, expected) => {
  const scene = await site()
  const { tool } = await connect(await serve(scene))
  expect((await tool('search', { query: 'list things', also })).error).toBeUndefined()
  expect(readSearches(scene.files).map((search) => search.also)).toEqual([expected])
})

test.each([[{ query: 'a' }], [[['a']]], ['[{"query":"a"}]']])('also: %j is refused', async (also) => {
  const { gateway } = await shop()
  const { error } = await gateway.search({ query: 'things', also })
  expect(error).toMatchObject({ code: 'invalid_request', message: expect.stringContaining('a list of strings') })
})

test('a script passes wordings to catalog.search', async () => {
  const { result, failure, files } = await shop()
  await result("await catalog.search('things', { also: ['a', 'b'] }); await catalog.search('things', { also: 'c' })")
  expect((await failure("await catalog.search('things', { also: {} })")).message).toMatch(/also.*list of strings/)
  expect(readSearches(files).map(({ also }) => also)).toEqual([['a', 'b'], ['c']])
})

test('--also can be repeated', async () => {
  const { files, file } = await site()
  const { status } = await keyhole(files, ['search', 'things', '--also', 'a b', '--also', 'c', '--config', file])
  expect([status, readSearches(files)[0].also]).toEqual([0, ['a b', 'c']])
})

test('the terminal lists more after the hits', () => {
  const lines = searchLines({ hits: [{ api: 'shop', op: 'GET /pets' }], more: ['GET /vets List vets'] })
  expect(JSON.stringify(lines)).toMatch(/GET \/pets.*More that may fit.*GET \/vets List vets/)
})

test('the audit log has the op of each line of more', async () => {
  const names = Array.from({ length: 30 }, (_, i) => `kind${i}`)
  const operation = (name) => [`GET /${name}`, { summary: `List ${name}`, description: 'Includes the archive.' }]
  const { gateway, files } = await shop({ operations: Object.fromEntries(names.map(operation)) })
  const { more } = await gateway.search({ query: 'list overdue dunning escalations in the archive' })
  expect(readSearches(files)[0].more).toEqual(more.map((line) => /^GET \S+/.exec(line)[0]))
})
