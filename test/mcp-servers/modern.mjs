// An MCP server that speaks only the 2026 revision. As a program it serves stdio.
import fs from 'node:fs'
import { inputRequired, inputResponse, McpServer } from '@modelcontextprotocol/server'
import { serveStdio } from '@modelcontextprotocol/server/stdio'

const FORM = { type: 'object', properties: { sure: { type: 'boolean' } }, required: ['sure'] }

export function createModernServer() {
  const server = new McpServer({ name: 'Modern', version: '1' })
  const reply = (text) => ({ content: [{ type: 'text', text }] })
  server.registerTool('greet', { annotations: { readOnlyHint: true } }, () => reply('Hello'))
  server.registerTool('wipe', {}, ({ mcpReq }) => {
    const response = inputResponse(mcpReq.inputResponses, 'confirm')
    if (response.kind === 'elicit') return reply(`${response.action} ${response.content?.sure}`)
    return inputRequired({
      inputRequests: { confirm: inputRequired.elicit({ message: 'Wipe it all?', requestedSchema: FORM }) },
    })
  })
  return server
}

if (import.meta.filename === process.argv[1]) {
  fs.appendFileSync(process.env.LOG, 'start\n')
  serveStdio(createModernServer, { legacy: 'reject' })
}
