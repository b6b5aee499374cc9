/** The program that `indexer.ts` starts. It turns lists of texts into tables, one at a time. */

import { setImmediate as nextTurn } from 'node:timers/promises'
import { errorMessage } from '../../common/errors.ts'
import { type Embedder, loadEmbedder } from './embedder.ts'
import type { FromIndexer, IndexJob } from './indexer.ts'
import { DIMENSIONS } from './model.ts'
import { findVectors, getTextKey, writePartialTable, writeTable } from './vector-cache.ts'
import { buildTable, quantize, type VectorTable } from './vector-table.ts'

const SAVE_EVERY_MS = 10_000
const REPORT_EVERY_MS = 250

let embedder: Embedder | undefined
let saveUnfinished: (() => void) | undefined

const send = (message: FromIndexer): void => void process.send?.(message, undefined, undefined, () => {})

async function indexTexts({ id, texts, modelFolder }: IndexJob): Promise<VectorTable> {
  const keys = texts.map(getTextKey)
  const vectors = findVectors(new Set(keys))
  const missing = new Map(keys.flatMap((key, row) => (vectors.has(key) ? [] : [[key, texts[row] ?? '']])))
  saveUnfinished = () => writePartialTable(id, vectors)
  const timers = [setInterval(saveUnfinished, SAVE_EVERY_MS)]
  let done = 0
  const report = (): void => send({ kind: 'progress', done, total: missing.size })
  timers.push(setInterval(report, REPORT_EVERY_MS))
  try {
    report()
    for (const [key, text] of missing) {
      embedder ??= await loadEmbedder(modelFolder)
      vectors.set(key, quantize(await embedder.embed(text)))
      done++
      // `embed` does not yield to the event loop, so this lets timers and signals run.
      await nextTurn()
    }
  } finally {
    timers.forEach(clearInterval)
    saveUnfinished = undefined
  }
  const values = new Int8Array(keys.length * DIMENSIONS)
  for (const [row, key] of keys.entries()) values.set(vectors.get(key) ?? [], row * DIMENSIONS)
  const table = buildTable(values)
  writeTable(id, keys, table)
  return table
}

process.on('message', (job: IndexJob) => {
  indexTexts(job).then(
    (table) => send({ kind: 'done', table }),
    (error) => send({ kind: 'failed', message: errorMessage(error) }),
  )
})

// The channel closes when the gateway stops, however it stops. A terminal sends its signals to this process too.
for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(event, () => {
    saveUnfinished?.()
    process.exit()
  })
}
