// Scores `search` on labelled queries. Build first.
//   node bench/relevance.mjs SPECS_DIR SET.jsonl… [--misses] [--by-spec]
// Each line of a set is { query, spec, relevant, match }. `spec` is a file in SPECS_DIR and `relevant` lists ops.
// With match "any" one of them is enough, and with "all" each counts for its share. None means that nothing fits.
import fs from 'node:fs'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { createGateway } from '../dist/src/index.js'

export const readSet = (file) =>
  fs
    .readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line))

/** The rows, each with the `ops` that search gave and whether it was `weak`. */
export async function answer(rows, folder) {
  const answered = []
  for (const spec of new Set(rows.map((row) => row.spec))) {
    const gateway = await createGateway({ apis: { api: { spec: path.resolve(folder, spec) } } }, { log: () => {} })
    for (const row of rows.filter((other) => other.spec === spec)) {
      const { hits, weak = false } = await gateway.search({ query: row.query, detail: 'brief' })
      answered.push({ ...row, ops: hits.map((hit) => hit.op), weak })
    }
    await gateway.close()
  }
  return answered
}

function creditAt(places, { relevant, match, ops }) {
  const wanted = new Set(relevant)
  const count = new Set(ops.slice(0, places).filter((op) => wanted.has(op))).size
  return match === 'all' ? count / wanted.size : Math.sign(count)
}

/** Shares from 0 to 1, each NaN where no row counts toward it. */
export function figures(answered) {
  const mean = (rows, measure) => rows.reduce((sum, row) => sum + measure(row), 0) / rows.length
  const answerable = answered.filter((row) => row.relevant.length > 0)
  const unanswerable = answered.filter((row) => row.relevant.length === 0)
  return {
    first: mean(answerable, (row) => creditAt(1, row)),
    inFive: mean(answerable, (row) => creditAt(5, row)),
    inTen: mean(answerable, (row) => creditAt(10, row)),
    wronglyWeak: mean(answerable, (row) => row.weak),
    rightlyWeak: mean(unanswerable, (row) => row.weak),
  }
}

function printMisses(answered) {
  for (const row of answered) {
    if (row.relevant.length > 0 ? creditAt(5, row) === 1 : row.weak) continue
    console.log(
      `${row.query}\n  wanted ${row.relevant.join(', ') || 'weak'}\n  got    ${row.ops.slice(0, 3).join(', ')}`,
    )
  }
}

async function main() {
  const options = { misses: { type: 'boolean' }, 'by-spec': { type: 'boolean' } }
  const { values, positionals } = parseArgs({ options, allowPositionals: true })
  const [folder, ...sets] = positionals
  if (sets.length === 0) {
    console.error('Usage: node bench/relevance.mjs SPECS_DIR SET.jsonl… [--misses] [--by-spec]')
    process.exit(2)
  }
  const table = {}
  const enter = (name, rows) => {
    const known = Object.entries(figures(rows)).filter(([, share]) => !Number.isNaN(share))
    table[name] = { queries: rows.length, ...Object.fromEntries(known.map(([key, share]) => [key, +share.toFixed(3)])) }
  }
  for (const set of sets) {
    const answered = await answer(readSet(set), folder)
    const name = path.basename(set, '.jsonl')
    enter(name, answered)
    for (const spec of values['by-spec'] ? new Set(answered.map((row) => row.spec)) : []) {
      enter(
        `${name}: ${spec}`,
        answered.filter((row) => row.spec === spec),
      )
    }
    if (values.misses) printMisses(answered)
  }
  console.table(table)
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await main()
