// Scores `search` on labelled queries. Build first.
//   node bench/relevance.mjs SPECS_DIR SET.jsonl… [--semantic] [--wording NAME] [--misses] [--by-spec]
// Each line of a set is { query, spec, relevant, match }. `spec` is a file in SPECS_DIR and `relevant` lists ops.
// With match "any" one of them is enough, and with "all" each counts for its share. None means that nothing fits.
// A line may also have `also`, other wordings, and `said`, the user's own sentence. `--wording` chooses among them.
import fs from 'node:fs'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { createGateway } from '../dist/src/index.js'

const USAGE = 'node bench/relevance.mjs SPECS_DIR SET.jsonl… [--semantic] [--wording NAME] [--misses] [--by-spec]'

/** Each turns a line of a set into the arguments of a search. */
const WORDINGS = {
  first: ({ query }) => ({ query }),
  second: ({ also }) => ({ query: also[0] }),
  others: ({ also: [query, ...also] }) => ({ query, also }),
  all: ({ query, also }) => ({ query, also }),
  said: ({ said }) => ({ query: said }),
}

export const readSet = (file) =>
  fs
    .readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line))

/** Searches for each row, and adds the `ops` of its hits, those of `more`, and whether the answer was `weak`. */
export async function searchRows(rows, folder, { semantic = false, wording = 'first' } = {}) {
  const answered = []
  for (const spec of new Set(rows.map((row) => row.spec))) {
    const config = { apis: { api: { spec: path.resolve(folder, spec) } }, search: { semantic } }
    const gateway = await createGateway(config, { log: () => {} })
    await gateway.prepareSearch()
    for (const row of rows.filter((other) => other.spec === spec)) {
      const { hits, more = [], weak = false } = await gateway.search(WORDINGS[wording](row))
      const further = row.relevant.filter((op) => more.some((line) => line.startsWith(`${op} `)))
      answered.push({ ...row, ops: hits.map((hit) => hit.op), further, hasMore: more.length > 0, weak })
    }
    await gateway.close()
  }
  return answered
}

function scoreOps(ops, { relevant, match }) {
  const wanted = new Set(relevant)
  const count = new Set(ops.filter((op) => wanted.has(op))).size
  return match === 'all' ? count / wanted.size : Math.sign(count)
}

const scoreFirst = (count, row) => scoreOps(row.ops.slice(0, count), row)

/** Returns shares from 0 to 1. A share is NaN where no row counts toward it. */
export function computeFigures(answered) {
  const mean = (rows, measure) => rows.reduce((sum, row) => sum + measure(row), 0) / rows.length
  const answerable = answered.filter((row) => row.relevant.length > 0)
  const unanswerable = answered.filter((row) => row.relevant.length === 0)
  return {
    first: mean(answerable, (row) => scoreFirst(1, row)),
    inFive: mean(answerable, (row) => scoreFirst(5, row)),
    inTen: mean(answerable, (row) => scoreFirst(10, row)),
    inAnswer: mean(answerable, (row) => scoreOps([...row.ops, ...row.further], row)),
    hasMore: mean(answerable, (row) => row.hasMore),
    wronglyWeak: mean(answerable, (row) => row.weak),
    rightlyWeak: mean(unanswerable, (row) => row.weak),
  }
}

function printMisses(answered) {
  for (const row of answered) {
    if (row.relevant.length > 0 ? scoreFirst(5, row) === 1 : row.weak) continue
    console.log(
      `${row.query}\n  wanted ${row.relevant.join(', ') || 'weak'}\n  got    ${row.ops.slice(0, 3).join(', ')}`,
    )
  }
}

async function main() {
  const flag = { type: 'boolean' }
  const options = { semantic: flag, wording: { type: 'string', default: 'first' }, misses: flag, 'by-spec': flag }
  const { values, positionals } = parseArgs({ options, allowPositionals: true })
  const [folder, ...sets] = positionals
  if (sets.length === 0 || !Object.hasOwn(WORDINGS, values.wording)) {
    console.error(`Usage: ${USAGE}\nNAME is one of ${Object.keys(WORDINGS).join(', ')}.`)
    process.exit(2)
  }
  const table = {}
  const enter = (name, rows) => {
    const known = Object.entries(computeFigures(rows)).filter(([, share]) => !Number.isNaN(share))
    table[name] = { queries: rows.length, ...Object.fromEntries(known.map(([key, share]) => [key, +share.toFixed(3)])) }
  }
  for (const set of sets) {
    const answered = await searchRows(readSet(set), folder, values)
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
