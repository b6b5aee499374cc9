// Checks every example document on GitHub's GraphQL schema, and scores `search` on it. Build first, and run `npm ci` in bench/.
//   node bench/graphql.mjs [SET.jsonl…] [--misses]
// Each line of a set is { query, relevant }. `relevant` lists every op that does the task, and was labelled by a model.
// It is empty if the schema cannot answer the query, which counts as a miss.
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { parseArgs } from 'node:util'
import { buildSchema, parse, validate } from 'graphql'
import { createGateway } from '../dist/src/index.js'
import { readSet } from './relevance.mjs'

const SCHEMA = path.join(import.meta.dirname, 'node_modules/@octokit/graphql-schema/schema.graphql')
const SETS = ['tuned', 'unseen'].map((name) => path.join(import.meta.dirname, `queries/github-graphql-${name}.jsonl`))
// Nothing is sent to this endpoint.
const CONFIG = {
  apis: { github: { graphql: 'http://127.0.0.1:9/graphql', spec: SCHEMA } },
  search: { semantic: false },
}

async function start(label) {
  const before = performance.now()
  const gateway = await createGateway(CONFIG, { log: () => {} })
  console.log(`${label}: ${Math.round(performance.now() - before)} ms`)
  return gateway
}

async function listOps(gateway) {
  const ops = []
  for (;;) {
    const code = `return (await catalog.operations()).slice(${ops.length}, ${ops.length + 50}).map(({ op }) => op)`
    const { result } = await gateway.execute({ code })
    if (result.length === 0) return ops
    ops.push(...result)
  }
}

/** Validates with all the standard rules, against a schema that Keyhole had no part in building. */
async function checkDocuments(gateway) {
  const schema = buildSchema(fs.readFileSync(SCHEMA, 'utf8'), { assumeValid: true })
  const ops = await listOps(gateway)
  let valid = 0
  for (const op of ops) {
    const [hit] = (await gateway.search({ query: op })).hits
    const [problem] = hit.op === op && hit.document ? validate(schema, parse(hit.document)) : ['it has no document']
    if (problem) console.log(`${op}: ${problem}`)
    else valid++
  }
  console.log(`${valid} of ${ops.length} example documents are valid`)
  return valid === ops.length
}

async function score(gateway, file, showsMisses) {
  const rows = readSet(file)
  const ranks = []
  for (const { query, relevant } of rows) {
    const ops = (await gateway.search({ query })).hits.map(({ op }) => op)
    const rank = ops.findIndex((op) => relevant.includes(op)) + 1 || Infinity
    ranks.push(rank)
    if (showsMisses && rank > 5)
      console.log(`${query}\n  wanted ${relevant.join(', ') || '(no answer)'}\n  got    ${ops.slice(0, 5).join(', ')}`)
  }
  const share = (count) => ranks.filter((rank) => rank <= count).length / rows.length
  const unanswerable = rows.filter(({ relevant }) => relevant.length === 0).length
  return { queries: rows.length, unanswerable, first: share(1), inFive: share(5), inTen: share(10) }
}

const { values, positionals } = parseArgs({ options: { misses: { type: 'boolean' } }, allowPositionals: true })
const home = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-bench-'))
process.env.KEYHOLE_HOME = home
await (await start('Cold start')).close()
const gateway = await start('Warm start')
try {
  if (positionals.length === 0 && !(await checkDocuments(gateway))) process.exitCode = 1
  const table = {}
  for (const file of positionals.length > 0 ? positionals : SETS)
    table[path.basename(file, '.jsonl')] = await score(gateway, file, values.misses)
  console.table(table)
} finally {
  await gateway.close()
  fs.rmSync(home, { recursive: true, force: true })
}
