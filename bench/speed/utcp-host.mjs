// @utcp/code-mode as a library. It is timed in here, so it pays for no MCP hop.
import fs from 'node:fs'
import '@utcp/http'
import '@utcp/text'
import { CodeModeUtcpClient } from '@utcp/code-mode'

const [spec, base] = process.argv.slice(2)
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))

const client = await CodeModeUtcpClient.create()
await client.registerManual({
  name: 'api',
  call_template_type: 'text',
  content: fs.readFileSync(spec, 'utf8'),
  base_url: base,
  allowed_communication_protocols: ['text', 'http'],
})

async function search(query) {
  return (await client.searchTools(query, 10)).map((tool) => client.toolToTypeScriptInterface(tool)).length
}

process.on('message', async ({ query, code }) => {
  const began = performance.now()
  const result = query ? await search(query) : (await client.callToolChain(code)).result
  process.send({ ms: performance.now() - began, result })
})
process.send('ready')
