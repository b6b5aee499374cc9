import { pipeline, Transform } from 'node:stream'
import {
  INVALID_REQUEST,
  type McpServer,
  type RequestId,
  STDIO_DEFAULT_MAX_BUFFER_SIZE,
} from '@modelcontextprotocol/server'
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio'
import { findRequestId, limitLineLength } from '../common/bounded-lines.ts'
import { LOCAL_CALLER } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { onReload } from '../gateway/watch.ts'
import { isNestedTooDeeply, TOO_DEEP } from './nesting.ts'
import { announceChange, createServer } from './server.ts'
import type { SharedState } from './shared-state.ts'

type Pages = Pick<SharedState, 'urlFor'> & { close(): unknown }

function openTransport({ config, log }: OpenGateway): StdioServerTransport {
  const maxBufferSize = Math.max(STDIO_DEFAULT_MAX_BUFFER_SIZE, config.limits.scriptKb * 1024 * 2)
  const tooLong = `A message may have at most ${maxBufferSize} bytes, and a script ${config.limits.scriptKb} KB.`
  function refuse(id: RequestId | undefined, message: string): void {
    log('warn', message)
    if (id !== undefined)
      transport.send({ jsonrpc: '2.0', id, error: { code: INVALID_REQUEST, message } }).catch(() => {})
  }
  const lines = new Transform({
    objectMode: true,
    transform(line: Buffer, _, done) {
      if (isNestedTooDeeply(line)) refuse(findRequestId(line), TOO_DEEP)
      else this.push(line)
      done()
    },
  })
  // Errors and the end of input reach the transport through `lines`.
  pipeline(
    process.stdin,
    limitLineLength(maxBufferSize, (id) => refuse(id, tooLong)),
    lines,
    () => {},
  )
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
