// Measures what `search.semantic` costs on Graph beta. Times are in ms, memory in MB. Build first.
//   node bench/semantic.mjs [SPEC]
// SPEC defaults to the copy that `npm run bench` installs. The model and vectors stay in Keyhole's cache, so only the
// first run takes minutes.
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { getFolder } from '../dist/src/common/folders.js'
import { parseConfig } from '../dist/src/config/parse.js'
import { loadSpec } from '../dist/src/loading/load-spec.js'
import { getModelFolder } from '../dist/src/search/semantic/model-files.js'
import { loadSemanticIndex } from '../dist/src/search/semantic/semantic-index.js'
import { startKeyhole } from './speed/keyhole.mjs'
import { median, medianOf, memoryOf, timed } from './speed/measure.mjs'
import { GRAPH } from './speed/specs.mjs'

const NEAREST = 30
const spec = path.resolve(process.argv[2] ?? GRAPH.file)
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length

function print(title, rows) {
  console.log(`\n${title}`)
  const rounded = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value)
  console.table(JSON.parse(JSON.stringify(rows, rounded)))
}

/** Checks the shortcuts of a large table against a cosine with every operation. */
async function measureAccuracy(index, api) {
  const rows = (await index.compare(GRAPH.queries)).map((similarity) => {
    const cosines = api.catalog.routes.map((route) => similarity.toOperation(api, route.index))
    const exact = cosines.toSorted((a, b) => b - a)
    const found = similarity.findNearest(api, NEAREST)
    const getRecall = (count) => found.slice(0, count).filter((row) => cosines[row] >= exact[count - 1]).length / count
    const average = mean(cosines)
    const deviation = Math.sqrt(mean(cosines.map((cosine) => (cosine - average) ** 2)))
    const estimate = similarity.getDistribution(api)
    return {
      'recall of 10': getRecall(10),
      'recall of 30': getRecall(NEAREST),
      'error of the mean, in deviations': Math.abs(estimate.mean - average) / deviation,
      'relative error of the deviation': Math.abs(estimate.deviation / deviation - 1),
    }
  })
  return Object.fromEntries(
    Object.keys(rows[0]).map((key) => {
      const values = rows.map((row) => row[key])
      return [key, { mean: mean(values), lowest: Math.min(...values), highest: Math.max(...values) }]
    }),
  )
}

/** Times what one search asks of the index. */
async function measureSteps(index, api) {
  const rows = []
  for (const query of Array(5).fill(GRAPH.queries).flat()) {
    let similarity
    rows.push({
      compare: await timed(async () => ([similarity] = await index.compare([query]))),
      findNearest: await timed(() => similarity.findNearest(api, NEAREST)),
      getDistribution: await timed(() => similarity.getDistribution(api)),
      '100 × toOperation': await timed(() =>
        api.catalog.routes.slice(0, 100).map((route) => similarity.toOperation(api, route.index)),
      ),
    })
  }
  return Object.fromEntries(Object.keys(rows[0]).map((key) => [key, median(rows.map((row) => row[key]))]))
}

async function measureServer(folder, home, semantic) {
  const file = path.join(folder, 'keyhole.json')
  const settings = { apis: { api: { spec } }, audit: 'audit.jsonl', search: { semantic, modelDir: getModelFolder() } }
  fs.writeFileSync(file, JSON.stringify(settings))
  const began = performance.now()
  const server = await startKeyhole(['--config', file], home)
  try {
    await server.search('get user')
    const start = performance.now() - began
    // This outlasts the warm-up.
    await sleep(4000)
    const search = await medianOf((round) => server.search(GRAPH.queries[round]), { rounds: 15, warmUp: 5 })
    return { start, search, memory: memoryOf(server.pid) }
  } finally {
    await server.stop()
  }
}

/** A home with a copy of the cache, with or without its vectors. */
function createHome(folder, hasVectors) {
  const home = fs.mkdtempSync(path.join(folder, 'home-'))
  const filter = (file) => path.basename(file) !== 'models' && (hasVectors || !/\.(vectors|partial)$/.test(file))
  fs.cpSync(getFolder('cache'), path.join(home, 'cache'), { recursive: true, filter })
  return home
}

const api = await loadSpec('api', parseConfig({ apis: { api: { spec } } }).apis.api)
const index = await loadSemanticIndex([api], undefined, { log: (_, message) => console.error(message) })
print(`Against exact cosines, on ${api.catalog.size} operations`, await measureAccuracy(index, api))
print('One text', await measureSteps(index, api))

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-bench-'))
try {
  const off = await measureServer(folder, createHome(folder, true), false)
  const on = await measureServer(folder, createHome(folder, true), true)
  const indexing = await measureServer(folder, createHome(folder, false), true)
  print('keyhole serve, with its child processes', { off, on, indexing })
  print('Targets', {
    'Search, on ÷ off': { measured: on.search / off.search, 'at most': 2 },
    'Memory, on − off': { measured: on.memory - off.memory, 'at most': 150 },
    'Search, indexing ÷ on': { measured: indexing.search / on.search, 'at most': 2 },
  })
} finally {
  fs.rmSync(folder, { recursive: true, force: true })
}
