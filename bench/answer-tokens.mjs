// Counts search answers with the real o200k tokenizer. Build first.
//   node bench/answer-tokens.mjs SPECS_DIR SET.jsonl…
// Each line of a set is { query, spec }, with spec a file in SPECS_DIR. Exits with 1 where an answer is over budget.
import fs from 'node:fs'
import path from 'node:path'
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { estimateTokens } from '../dist/src/common/tokens.js'
import { createGateway } from '../dist/src/index.js'

const MODES = [
  { name: 'default', input: {}, budget: 2000 },
  { name: 'brief', input: { detail: 'brief' }, budget: 2000 },
  { name: 'full', input: { detail: 'full' }, budget: 5000 },
  { name: 'default, limit 50', input: { limit: 50 }, budget: 2000 },
  { name: 'full, limit 50', input: { detail: 'full', limit: 50 }, budget: 5000 },
]

const [folder, ...sets] = process.argv.slice(2)
if (sets.length === 0) {
  console.error('Usage: node bench/answer-tokens.mjs SPECS_DIR SET.jsonl…')
  process.exit(2)
}
const rows = sets.flatMap((set) =>
  fs
    .readFileSync(set, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)),
)
const answers = MODES.map(() => [])

for (const spec of new Set(rows.map((row) => row.spec))) {
  const gateway = await createGateway({ apis: { api: { spec: path.resolve(folder, spec) } } }, { log: () => {} })
  for (const { query } of rows.filter((row) => row.spec === spec)) {
    for (const [at, { input }] of MODES.entries()) {
      const text = JSON.stringify(await gateway.search({ query, ...input }))
      const tokens = countTokens(text, { disallowedSpecial: new Set() })
      answers[at].push({ tokens, ratio: estimateTokens(text) / tokens })
    }
  }
  await gateway.close()
}

const report = MODES.map(({ name, budget }, at) => {
  const [tokens, ratios] = ['tokens', 'ratio'].map((key) => answers[at].map((one) => one[key]).sort((a, b) => a - b))
  const median = (sorted) => sorted[sorted.length >> 1]
  if (tokens.at(-1) > budget) process.exitCode = 1
  const estimate = `${ratios[0].toFixed(2)} / ${median(ratios).toFixed(2)}`
  return [
    name,
    { median: median(tokens), largest: tokens.at(-1), budget, 'estimate ÷ count, least / median': estimate },
  ]
})
console.log(`${rows.length} queries`)
console.table(Object.fromEntries(report))
