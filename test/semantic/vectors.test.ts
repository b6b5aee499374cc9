import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { loadSpec } from '../../dist/src/loading/load-spec.js'
import { DIMENSIONS } from '../../dist/src/search/semantic/model.js'
import { QueryVector } from '../../dist/src/search/semantic/query-vector.js'
import { describeOperation } from '../../dist/src/search/semantic/texts.js'
import {
  findVectors,
  getTextKey,
  pruneVectors,
  readTable,
  writePartialTable,
  writeTable,
} from '../../dist/src/search/semantic/vector-cache.js'
import { buildTable, getRow, quantize } from '../../dist/src/search/semantic/vector-table.js'
import { scratch, specWith } from '../support/scene.ts'

/** Seeded vectors of length 1. Like the operations of an API, they share a direction and fall into topics. */
function createVectors(count) {
  let state = 1
  const random = () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647 - 0.5
  }
  const draw = () => Float32Array.from({ length: DIMENSIONS }, random)
  const shared = draw()
  const topics = Array.from({ length: 40 }, draw)
  return Array.from({ length: count }, (_, row) => {
    const vector = draw().map((value, i) => value + shared[i] + topics[row % topics.length][i])
    const length = Math.hypot(...vector)
    return vector.map((value) => value / length)
  })
}

const toTable = (vectors) => buildTable(Int8Array.from(vectors.flatMap((vector) => [...quantize(vector)])))

test('a large table gives nearly what comparing every vector would', () => {
  const [query, ...vectors] = createVectors(3001)
  const table = toTable(vectors)
  const cosines = vectors.map((vector) => vector.reduce((sum, value, i) => sum + value * query[i], 0))
  const nearest = [...cosines.keys()].sort((a, b) => cosines[b] - cosines[a])
  const mean = cosines.reduce((sum, cosine) => sum + cosine) / cosines.length
  const deviation = Math.hypot(...cosines.map((cosine) => cosine - mean)) / Math.sqrt(cosines.length)
  const compared = new QueryVector(query)
  expect(compared.findNearest(table, 30)).toEqual(expect.arrayContaining(nearest.slice(0, 20)))
  expect(compared.getCosine(table, 7)).toBeCloseTo(cosines[7], 2)
  expect(compared.getDistribution(table)).toEqual({
    mean: expect.closeTo(mean, 1.7),
    deviation: expect.closeTo(deviation, 1.5),
  })
})

test('vectors are found by their text, in finished and unfinished tables', () => {
  scratch()
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map(getTextKey)
  const table = toTable(createVectors(3))
  writeTable('first', [a, b, a], table)
  writePartialTable('second', new Map([[c, getRow(table.values, 2)]]))
  expect(findVectors(new Set([b, c, d]))).toEqual(
    new Map([
      [b, getRow(table.values, 1)],
      [c, getRow(table.values, 2)],
    ]),
  )
  expect([readTable('first').scales, readTable('second')]).toEqual([table.scales, undefined])
})

test('a damaged table is not used', () => {
  const cache = path.join(scratch().home, 'cache')
  const key = getTextKey('a')
  writeTable('id', [key], toTable(createVectors(1)))
  const file = path.join(cache, fs.readdirSync(cache)[0])
  fs.writeFileSync(file, fs.readFileSync(file).fill(0, 100, 110))
  expect([readTable('id'), findVectors(new Set([key])).size]).toEqual([undefined, 0])
})

test('past its size, the cache loses the oldest tables that are not in use', () => {
  const files = scratch()
  const cache = path.join(files.home, 'cache')
  for (const id of ['used', 'unused']) writeTable(id, [getTextKey(id)], toTable(createVectors(1)))
  const earlier = new Date(Date.now() - 60_000)
  for (const name of fs.readdirSync(cache)) fs.utimesSync(path.join(cache, name), earlier, earlier)
  const large = files.write(`home/cache/${'0'.repeat(32)}.vectors`, '')
  fs.truncateSync(large, 256 * 2 ** 20)
  pruneVectors(['used'])
  expect([Boolean(readTable('used')), Boolean(readTable('unused')), fs.existsSync(large)]).toEqual([true, false, true])
})

test('an operation’s text has its words without markup, and the fields of its items', async () => {
  const items = { type: 'array', items: { properties: { lineNumber: {}, author_id: {} } } }
  const operation = {
    summary: 'List comments.',
    description: 'Gives <b>all</b> of them. See [paging](https://example.com/paging) too.',
    responses: { 200: { content: { 'application/json': { schema: { properties: { data: items, next: {} } } } } } },
  }
  const spec = scratch().write('spec.json', specWith({ 'GET /pullRequests/{id}/review-comments': operation }))
  const { catalog } = await loadSpec('api', parseConfig({ apis: { api: { spec } } }).apis.api)
  expect(describeOperation(catalog, catalog.operation(0))).toBe(
    'List comments. pull requests review comments. Gives all of them. See paging too. Fields: line number, author id',
  )
})
