// Loads every spec under a folder, and checks that no operation is lost and that each one's signature prints.
// No reference to a URL is followed.   node bench/sweep.mjs DIR [--warnings]
import fs from 'node:fs'
import path from 'node:path'
import { parseArgs } from 'node:util'
import { parseDocument } from '../dist/src/common/document.js'
import { parseConfig } from '../dist/src/config/parse.js'
import { buildIndex } from '../dist/src/search/ranking/indexing/build-index.js'
import { createSearch } from '../dist/src/search/search.js'
import { createOpenApiSource } from '../dist/src/sources/openapi/source.js'
import { catalogFromFile } from '../dist/src/sources/openapi/spec/compile.js'

const METHOD = /^(get|put|post|delete|options|head|patch|trace|query)$/i
const NO_KNOWLEDGE = { recipes: [], guides: [], warnings: [] }

const { values, positionals } = parseArgs({ options: { warnings: { type: 'boolean' } }, allowPositionals: true })
if (positionals.length !== 1) {
  console.error('Usage: node bench/sweep.mjs DIR [--warnings]')
  process.exit(2)
}

const read = (file) => parseDocument(fs.readFileSync(file), file)

/** A path item with its `$ref` followed, apart from the catalog's own way of doing so. */
async function pathItem(item, document, file, hops = 0) {
  if (typeof item?.$ref !== 'string' || /^https?:/.test(item.$ref) || hops > 10) return item ?? {}
  const [name, pointer = ''] = item.$ref.split('#')
  const other = name ? path.resolve(path.dirname(file), name) : file
  const holder = name ? await read(other).catch(() => ({})) : document
  const keys = pointer.split('/').slice(1)
  const unescaped = keys.map((key) => decodeURIComponent(key).replaceAll('~1', '/').replaceAll('~0', '~'))
  const target = unescaped.reduce((value, key) => value?.[key], holder)
  return { ...(await pathItem(target, holder, other, hops + 1)), ...item }
}

async function expectedOperations(document, file) {
  const ops = new Set()
  for (const [route, written] of Object.entries({ ...document['x-ms-paths'], ...document.paths })) {
    if (route.startsWith('x-')) continue
    const item = await pathItem(written, document, file)
    const methods = Object.keys(item).filter((key) => METHOD.test(key))
    for (const method of [...methods, ...Object.keys(item.additionalOperations ?? {})]) {
      ops.add(`${method.toUpperCase()} ${route}`)
    }
  }
  return ops
}

async function sweep(file, document) {
  const expected = await expectedOperations(document, file)
  const catalog = await catalogFromFile(file)
  const index = buildIndex(catalog)
  const { apis, limits } = parseConfig({ apis: { api: { spec: file } } })
  const { signatures } = createOpenApiSource({ name: 'api', catalog, config: apis.api, limits, isDenied: () => false })
  const api = { name: 'api', catalog, index: () => index, paginates: () => false, signatures }
  const search = createSearch([api], NO_KNOWLEDGE)
  if (catalog.size !== expected.size) throw new Error(`${catalog.size} operations loaded, of ${expected.size}`)
  for (const op of expected) {
    const hit = search.describe(op, () => 'allow')
    if (hit.op !== op) throw new Error(`${op} is described as ${hit.op}`)
    if (`${hit.args} ${hit.returns}`.includes('[object Object]')) throw new Error(`${op} is misprinted`)
  }
  if (values.warnings) for (const warning of catalog.info.warnings) console.log(`${file}: ${warning}`)
  return catalog.size
}

const [folder] = positionals
const totals = { specs: 0, operations: 0, failed: 0, 'other files': 0 }
for (const name of fs.readdirSync(folder, { recursive: true }).sort()) {
  const file = path.resolve(folder, name)
  if (!/\.(json|ya?ml)$/i.test(name) || !fs.statSync(file).isFile()) continue
  try {
    const document = await read(file)
    if (document?.openapi || document?.swagger) {
      totals.operations += await sweep(file, document)
      totals.specs++
    } else totals['other files']++
  } catch (error) {
    totals.failed++
    console.log(`FAIL ${name}: ${error.message}`)
  }
}
console.log(
  Object.entries(totals)
    .map(([label, count]) => `${count} ${label}`)
    .join(', '),
)
process.exitCode = totals.failed > 0 || totals.specs === 0 ? 1 : 0
