// Sends each of WAPIIBench's expected requests through `execute`, with checks on, and compares what arrives.
// Usage: node bench/wapiibench.mjs SPECS_FOLDER REQUESTS.jsonl
// Each line is { spec, relevant: [op], request: { url, method, headers, params?, data? } }.
// The requests are from WAPIIBench (stg-tud/WAPIIBench, Apache-2.0).
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import os from 'node:os'
import path from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { parseConfig } from '../dist/src/config/parse.js'
import { createGateway } from '../dist/src/index.js'
import { loadSpec } from '../dist/src/loading/load-spec.js'

const TARGET = 0.98
const TOKEN = 'benchmark-token'

const [folder, file] = process.argv.slice(2)
if (!file) {
  console.error('Usage: node bench/wapiibench.mjs SPECS_FOLDER REQUESTS.jsonl')
  process.exit(2)
}
const home = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-wapiibench-'))
process.env.KEYHOLE_HOME = home

let arrived
const server = http.createServer(async (request, response) => {
  arrived = { request, bytes: Buffer.concat(await request.toArray()) }
  response.writeHead(200, { 'content-type': 'application/json' }).end('{}')
})
await once(server.listen(0, '127.0.0.1'), 'listening')
const origin = `http://127.0.0.1:${server.address().port}`

/** A query as names and texts. A list is the same whether it is repeated or joined with commas. */
function flat(entries) {
  const all = {}
  for (const [name, value] of entries) all[name] = name in all ? `${all[name]},${value}` : String(value)
  return all
}

async function bodyOf({ request, bytes }) {
  const type = request.headers['content-type']
  if (type === undefined || type.includes('json')) return bytes.length > 0 ? JSON.parse(bytes) : undefined
  const form = await new Response(bytes, { headers: { 'content-type': type } }).formData()
  return flat(
    await Promise.all([...form].map(async ([name, value]) => [name, value.text ? await value.text() : value])),
  )
}

/** The call as an agent would write it: the template with `params`, and `contentType` only where there is a choice. */
function scriptFor({ relevant: [op], request }, operation, base, forceType) {
  const [method, template] = op.split(' ')
  const names = Array.from(template.matchAll(/\{(.+?)\}/g), ([, name]) => name)
  const values = new RegExp(`^${template.replaceAll('.', '\\.').replace(/\{.+?\}/g, '(.+?)')}$`).exec(
    decodeURIComponent(request.url.slice(base.length)),
  )
  const options = {
    params: Object.fromEntries(names.map((name, at) => [name, values?.[at + 1]])),
    query: request.params,
    body: request.data,
    contentType: forceType || operation.body?.content.length > 1 ? request.headers['Content-Type'] : undefined,
  }
  return `await api.${method.toLowerCase()}(${JSON.stringify(template)}, ${JSON.stringify(options)})`
}

async function differenceFrom(expected, type) {
  const { method, url, headers } = arrived.request
  const sent = new URL(url, origin)
  const asText = (value) => (typeof value === 'object' ? JSON.stringify(value) : value)
  const isForm = type !== undefined && !type.includes('json')
  const parts = {
    method: [method, expected.method.toUpperCase()],
    path: [decodeURIComponent(sent.pathname), decodeURIComponent(new URL(expected.url).pathname)],
    query: [flat([...sent.searchParams]), flat(Object.entries(expected.params ?? {}))],
    authorization: [headers.authorization, `Bearer ${TOKEN}`],
    'content type': [headers['content-type']?.split(';')[0], type],
    body: [
      await bodyOf(arrived),
      isForm ? flat(Object.entries(expected.data).map(([name, value]) => [name, asText(value)])) : expected.data,
    ],
  }
  const [name, pair] = Object.entries(parts).find(([, [got, wanted]]) => !isDeepStrictEqual(got, wanted)) ?? []
  return name && `${name} is ${JSON.stringify(pair[0])}, expected ${JSON.stringify(pair[1])}`
}

const rows = fs.readFileSync(file, 'utf8').trim().split('\n').map(JSON.parse)
const counts = { same: 0, asListed: 0, whenTold: 0 }
for (const name of new Set(rows.map(({ spec }) => spec))) {
  const spec = path.resolve(folder, name)
  const { catalog } = await loadSpec('api', parseConfig({ apis: { api: { spec } } }).apis.api)
  const base = catalog.info.servers[0].replace(/\/$/, '')
  const api = { spec, baseUrl: base.replace(new URL(base).origin, origin), auth: { type: 'bearer', token: TOKEN } }
  const gateway = await createGateway({ apis: { api }, writes: 'allow' }, { log: () => {} })
  for (const row of rows.filter((own) => own.spec === name)) {
    const route = catalog.routes.find(({ method, path }) => `${method} ${path}` === row.relevant[0])
    const operation = catalog.operation(route.index)
    const attempt = async (type, forceType) => {
      const { error } = await gateway.execute({ code: scriptFor(row, operation, base, forceType) })
      return error ? `${error.code}: ${error.message}` : differenceFrom(row.request, type)
    }
    const expectedType = row.request.data === undefined ? undefined : row.request.headers['Content-Type']
    const listed = operation.body?.content.map(({ type }) => type) ?? []
    // Some rows expect JSON where their spec lists only a form. They are counted apart, and tried both ways.
    const contradicts = expectedType !== undefined && listed.length > 0 && !listed.includes(expectedType)
    const difference = await attempt(contradicts ? listed[0] : expectedType, false)
    if (difference) console.log(`${name} ${row.relevant[0]}\n  ${difference}`)
    else counts[contradicts ? 'asListed' : 'same']++
    if (contradicts && !(await attempt(expectedType, true))) counts.whenTold++
  }
  await gateway.close()
}
server.close().closeAllConnections()
fs.rmSync(home, { recursive: true, force: true })
const { same, asListed, whenTold } = counts
const share = (count) => `${count} of ${rows.length} (${((100 * count) / rows.length).toFixed(1)}%)`
console.log(`The same, content type included: ${share(same)}`)
console.log(`With those that have the same fields in the only type that their spec lists: ${share(same + asListed)}`)
console.log(`With those that are the same once the script names the unlisted type: ${share(same + whenTold)}`)
process.exitCode = (same + asListed) / rows.length >= TARGET ? 0 : 1
