// Measures Keyhole beside its peers and beside plain Node, and counts tokens. Times are in ms, memory in MB.
// npm run bench [-- SECTION…] [--chart FILE]
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { parseArgs } from 'node:util'
import { chartOf } from './speed/chart.mjs'
import { mcpCalls, mcpTokens } from './speed/mcp-servers.mjs'
import { startHelper } from './speed/measure.mjs'
import { SECTIONS } from './speed/sections.mjs'
import { judge } from './speed/targets.mjs'
import { tokens } from './tokens/compare.mjs'

const sections = { ...SECTIONS, tokens, mcpTokens, mcpCalls }
const { values, positionals } = parseArgs({ options: { chart: { type: 'string' } }, allowPositionals: true })
if (positionals.some((name) => !Object.hasOwn(sections, name)) || (values.chart && positionals.length > 0)) {
  console.error(
    `Name any of ${Object.keys(sections).join(', ')}; or none, for all of them, the targets and --chart FILE.`,
  )
  process.exit(2)
}

function print(title, rows) {
  console.log(`\n${title}`)
  const rounded = (_, value) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(3)) : value
  console.table(JSON.parse(JSON.stringify(rows, rounded)))
}

console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${Math.round(os.totalmem() / 2 ** 30)} GB`)
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-bench-'))
const upstream = await startHelper('upstream.mjs')
try {
  const results = {}
  for (const name of positionals.length > 0 ? positionals : Object.keys(sections)) {
    results[name] = await sections[name]({ folder, base: upstream.first })
    print(name, results[name])
  }
  if (positionals.length === 0) print('targets', judge(results))
  if (values.chart) fs.writeFileSync(values.chart, chartOf(results))
} finally {
  await upstream.stop()
  fs.rmSync(folder, { recursive: true, force: true })
}
