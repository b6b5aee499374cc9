import { createRequire } from 'node:module'
import { McpServer } from '@modelcontextprotocol/server'
import type { Caller } from '../common/caller.ts'
import { registerRunView } from './app.ts'
import { createCallContext, type Era } from './call-context.ts'
import { registerResources } from './resources.ts'
import { asPending, type PendingGateway, type SharedState } from './shared-state.ts'
import { skillExtension } from './skill.ts'
import { apiNames } from './tools/api-names.ts'
import { listTools } from './tools/list.ts'

const { version } = createRequire(import.meta.url)('keyhole-mcp/package.json') as { version: string }

let loadingCalls: Promise<typeof import('./tools/call.ts')> | undefined

/** This runs for each connection or session, and for each 2026 request over HTTP, so it must stay cheap. */
export function createServer(shared: SharedState, era: Era, caller: Caller): McpServer {
  return createPendingServer(asPending(shared.gateway), Promise.resolve(shared), era, caller)
}

/** Like `createServer`, but can greet its client before the gateway is open. Other requests wait for it. */
export function createPendingServer(
  gateway: PendingGateway,
  shared: Promise<SharedState>,
  era: Era,
  caller: Caller,
): McpServer {
  const mcp = new McpServer(
    { name: 'keyhole', title: 'Keyhole', version },
    {
      // Some clients load a server's tools only if its instructions seem to fit the task.
      instructions: `Calls these APIs: ${apiNames(gateway.config)}. First search, then execute.`,
      extensions: [skillExtension(gateway, caller)],
    },
  )
  // `registerTool` would report bad arguments in the SDK's words, and freeze the tool list at connection time.
  mcp.server.registerCapabilities({ tools: { listChanged: true } })
  mcp.server.setRequestHandler('tools/list', async () => ({ tools: await listTools(gateway) }))
  mcp.server.setRequestHandler('tools/call', async ({ params }, context) => {
    loadingCalls ??= import('./tools/call.ts')
    const [{ callTool }, state] = await Promise.all([loadingCalls, shared])
    return callTool(createCallContext(state, era, mcp, context), params.name, params.arguments ?? {})
  })
  registerResources(mcp, gateway)
  registerRunView(mcp)
  return mcp
}

/** Tells a connected client that a reload may have changed the tools and resources. */
export async function announceChange({ server }: McpServer): Promise<void> {
  await Promise.allSettled([server.sendToolListChanged(), server.sendResourceListChanged()])
}
