import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import path from 'node:path'
import { text } from 'node:stream/consumers'
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { startDemoApi } from '../../dist/src/demo/server.js'
import { startKeyhole } from '../speed/keyhole.mjs'
import { GITHUB } from '../speed/specs.mjs'
import { endpointTools } from './endpoint-tools.mjs'
import { TASKS } from './tasks.mjs'

const SPEC = path.resolve(import.meta.dirname, '../../specs/demo.yaml')
const SEARCH_TOOL = {
  name: 'search_tools',
  description: 'Find tools by keywords.',
  inputSchema: { type: 'object', properties: { query: { type: 'string' } }, required: ['query'] },
}

const tokensOf = (...parts) =>
  parts.reduce((sum, part) => sum + countTokens(typeof part === 'string' ? part : JSON.stringify(part)), 0)

/** Stands before the demo, and keeps each exchange: the other two ways would have to make the same ones. */
async function startRecorder(target) {
  const exchanges = []
  const server = http.createServer(async (request, response) => {
    const { method, url, headers } = request
    const body = await text(request)
    const [answer] = await once(
      http.request(target + url, { method, headers: { ...headers, 'accept-encoding': 'identity' } }).end(body),
      'response',
    )
    const relink = (links) => links.replaceAll(target, `http://${headers.host}`)
    const received = relink(await text(answer))
    exchanges.push({ call: `${url} ${body}`, received })
    const link = relink(answer.headers.link ?? '')
    response.writeHead(answer.statusCode, { 'content-type': 'application/json', ...(link && { link }) }).end(received)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    exchanges,
    close: () => server.close().closeAllConnections(),
  }
}

/** Counts every token that a model reads or writes, once, although each further turn would read them all again. */
export async function tokens({ folder }) {
  const demo = await startDemoApi()
  const recorder = await startRecorder(demo.url)
  const flags = [
    '--spec',
    `shop=${SPEC}`,
    '--base-url',
    recorder.url,
    '--header',
    `X-API-Key: ${demo.apiKey}`,
    '--writes',
    'allow',
  ]
  const gateway = await startKeyhole(flags, fs.mkdtempSync(path.join(folder, 'home-')))
  try {
    const ownTools = (await gateway.tools()).map(({ name, description, inputSchema }) => ({
      name,
      description,
      inputSchema,
    }))
    const tools = await endpointTools(SPEC)
    const rows = {}
    const totals = { keyhole: 0, toolSearch: 0 }
    for (const { name, query, code, aggregates } of TASKS) {
      const found = await gateway.call('search', { query })
      const keyhole = tokensOf(ownTools, { query }, found, { code }, await gateway.call('execute', { code }))
      const exchanges = recorder.exchanges.splice(0)
      const raw = tokensOf(...exchanges.flatMap(({ call, received }) => [call, received]))
      const bestFive = JSON.parse(found)
        .hits.slice(0, 5)
        .map(({ op }) => tools.get(op))
      const toolSearch = tokensOf(SEARCH_TOOL, { query }, bestFive) + raw
      const toolEach = tokensOf([...tools.values()]) + raw
      rows[name] = {
        calls: exchanges.length,
        toolEach,
        toolSearch,
        keyhole,
        'less, %': 100 * (1 - keyhole / toolSearch),
      }
      if (aggregates)
        Object.assign(totals, { keyhole: totals.keyhole + keyhole, toolSearch: totals.toolSearch + toolSearch })
    }
    rows['Those that aggregate'] = { ...totals, 'less, %': 100 * (1 - totals.keyhole / totals.toolSearch) }
    rows['Definitions alone, demo'] = { toolEach: tokensOf([...tools.values()]), keyhole: tokensOf(ownTools) }
    rows['Definitions alone, GitHub'] = { toolEach: tokensOf([...(await endpointTools(GITHUB.file)).values()]) }
    return rows
  } finally {
    await gateway.stop()
    recorder.close()
    await demo.close()
  }
}
