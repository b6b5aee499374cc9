// @cloudflare/codemode's OpenAPI server, as a Worker.
import { DynamicWorkerExecutor } from '@cloudflare/codemode'
import { openApiMcpServer } from '@cloudflare/codemode/mcp'
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js'

let spec

export default {
  async fetch(incoming, env) {
    if (incoming.method !== 'POST') return new Response(null, { status: 405 })
    spec ??= await (await env.SPEC.fetch('http://spec/')).json()
    const server = openApiMcpServer({
      spec,
      executor: new DynamicWorkerExecutor({ loader: env.LOADER }),
      request: async ({ method, path }) => (await fetch(env.BASE + path, { method })).json(),
    })
    const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true })
    await server.connect(transport)
    return transport.handleRequest(incoming)
  },
}
