import { pipeline } from 'node:stream'
import { INVALID_REQUEST, type McpServer, STDIO_DEFAULT_MAX_BUFFER_SIZE } from '@modelcontextprotocol/server'
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio'
import { limitLineLength } from '../common/bounded-lines.ts'
import { LOCAL_CALLER } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { onReload } from '../gateway/watch.ts'
import { announceChange, createServer } from './server.ts'
import type { SharedState } from './shared-state.ts'

type Pages = Pick<SharedState, 'urlFor'> & { close(): unknown }

function openTransport({ config, log }: OpenGateway): StdioServerTransport {
  const maxBufferSize = Math.max(STDIO_DEFAULT_MAX_BUFFER_SIZE, config.limits.scriptKb * 1024 * 2)
  const lines = limitLineLength(maxBufferSize, (id) => {
    const message = `A message may have at most ${maxBufferSize} bytes, and a script ${config.limits.scriptKb} KB.`
    log('warn', message)
    if (id !== undefined)
      transport.send({ jsonrpc: '2.0', id, error: { code: INVALID_REQUEST, message } }).catch(() => {})
  })
  // Errors and the end of input reach the transport through `lines`.
  pipeline(process.stdin, lines, () => {})
  const transport = new StdioServerTransport(lines, process.stdout, { maxBufferSize })
  return transport
}

/** Serves one client on stdin and stdout, and resolves when it disconnects. */
export async function serveOverStdio(gateway: OpenGateway): Promise<void> {
  let pages: Promise<Pages> | undefined
  let server: McpServer | undefined
  const shared: SharedState = {
    gateway,
    async urlFor(pause, caller) {
      pages ??= import('../pages/loopback.ts').then(({ loopbackPages }) => loopbackPages(gateway))
      return (await pages).urlFor(pause, caller)
    },
  }
  const transport = openTransport(gateway)
  serveStdio(({ era }) => (server = createServer(shared, era, LOCAL_CALLER)), {
    transport,
    onerror: (error) => gateway.log('warn', 'A message from the client was not served', { error: error.message }),
  })
  const { onmessage, onclose } = transport
  // Some clients start a process only to send `server/discover`, so warm up a worker only after the handshake.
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
  process.stdin.destroy()
  stopListening()
  await (await pages)?.close()
}
