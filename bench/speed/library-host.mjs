// Keyhole as a library. Like UTCP, it is timed in here, so it pays for no MCP hop.
import { createGateway } from '../../dist/src/index.js'

const [spec, baseUrl] = process.argv.slice(2)
const gateway = await createGateway({ apis: { api: { spec, baseUrl } } })
process.on('disconnect', () => gateway.close().finally(() => process.exit()))

process.on('message', async ({ query, code }) => {
  const began = performance.now()
  const result = query ? (await gateway.search({ query })).hits.length : (await gateway.execute({ code })).result
  process.send({ ms: performance.now() - began, result })
})
process.send('ready')
