import type { McpServer } from '@modelcontextprotocol/server'
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio'
import { LOCAL_CALLER } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { onReload } from '../gateway/watch.ts'
import type { Front } from './front.ts'
import { announceChange, createServer } from './server.ts'

type Pages = Pick<Front, 'urlFor'> & { close(): unknown }

/** Serves one client on stdin and stdout, and resolves when it goes. */
export async function serveOverStdio(gateway: OpenGateway): Promise<void> {
  let pages: Promise<Pages> | undefined
  let server: McpServer | undefined
  const front: Front = {
    gateway,
    async urlFor(pause, caller) {
      pages ??= import('../pages/loopback.ts').then(({ loopbackPages }) => loopbackPages(gateway))
      return (await pages).urlFor(pause, caller)
    },
  }
  const transport = new StdioServerTransport()
  serveStdio(({ era }) => (server = createServer(front, era, LOCAL_CALLER)), {
    transport,
    onerror: (error) => gateway.log('warn', 'A message from the client was not served', { error: error.message }),
  })
  const { onmessage, onclose } = transport
  // A probing client starts a process only to send `server/discover`, so a worker waits for what follows a handshake.
  transport.onmessage = (message) => {
    onmessage?.(message)
    if ('method' in message && (message.method === 'initialize' || message.method === 'server/discover')) return
    transport.onmessage = onmessage
    setImmediate(() => gateway.warmUp())
  }
  const stopListening = onReload(gateway, () => server && void announceChange(server))
  await new Promise<void>((resolve) => {
    transport.onclose = () => {
      onclose?.()
      resolve()
    }
  })
  stopListening()
  await (await pages)?.close()
}
