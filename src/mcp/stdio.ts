import { pipeline, Transform } from 'node:stream'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import {
  INVALID_REQUEST,
  type McpServer,
  type RequestId,
  STDIO_DEFAULT_MAX_BUFFER_SIZE,
} from '@modelcontextprotocol/server'
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio'
import { findRequestId, limitLineLength } from '../common/bounded-lines.ts'
import { LOCAL_CALLER } from '../common/caller.ts'
import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { onReload } from '../gateway/watch.ts'
import { isNestedTooDeeply, TOO_DEEP } from './nesting.ts'
import { announceChange, createPendingServer } from './server.ts'
import type { PendingGateway, SharedState } from './shared-state.ts'

type Pages = Pick<SharedState, 'urlFor'> & { close(): unknown }

const LOAD_GRACE_MS = 300

/**
 * The end of input cancels every request. A shell pipe ends its input at once, so a quick load first gets the time to
 * answer them, or to fail.
 */
async function waitBrieflyForLoad(opened: Promise<OpenGateway>): Promise<void> {
  const { ready } = await opened
  await Promise.race([ready.catch(() => {}), sleep(LOAD_GRACE_MS)])
  await nextTurn()
}

function openTransport({ config, log, opened }: PendingGateway): StdioServerTransport {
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
    flush: (done) => void waitBrieflyForLoad(opened).then(() => done()),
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

/** A client that has not spoken by then does not hold up the opening of the gateway. */
const FIRST_MESSAGE_MS = 50

export interface StdioClient {
  /** Resolves once the first message has been handled, or none has come for a moment. */
  greeted: Promise<void>
  /** Answers the requests that need the gateway, and resolves when the client disconnects. */
  serve(gateway: OpenGateway): Promise<void>
}

/** Starts to serve one client on stdin and stdout. The handshake needs only the configuration. */
export function connectStdio(config: Config, log: Log): StdioClient {
  let gateway: OpenGateway | undefined
  let pages: Promise<Pages> | undefined
  let server: McpServer | undefined
  let onOpen: (gateway: OpenGateway) => void
  const opened = new Promise<OpenGateway>((resolve) => (onOpen = resolve))
  const pending: PendingGateway = {
    get config() {
      return gateway?.config ?? config
    },
    log,
    opened,
  }
  const shared = opened.then(
    (gateway): SharedState => ({
      gateway,
      async urlFor(pause, caller) {
        pages ??= import('../pages/loopback.ts').then(({ loopbackPages }) => loopbackPages(gateway))
        return (await pages).urlFor(pause, caller)
      },
    }),
  )
  const transport = openTransport(pending)
  serveStdio(({ era }) => (server = createPendingServer(pending, shared, era, LOCAL_CALLER)), {
    transport,
    onerror: (error) => log('warn', 'A message from the client was not served', { error: error.message }),
  })
  const { onmessage, onclose } = transport
  const greeted = new Promise<void>((resolve) => {
    const resolveSoon = (): void => void setImmediate(resolve)
    setTimeout(resolveSoon, FIRST_MESSAGE_MS)
    // Some clients start a process only to send `server/discover`, so warm up a worker only after the handshake.
    transport.onmessage = (message) => {
      onmessage?.(message)
      resolveSoon()
      if ('method' in message && (message.method === 'initialize' || message.method === 'server/discover')) return
      transport.onmessage = onmessage
      setImmediate(async () => (await opened).warmUp())
    }
  })
  const closed = new Promise<void>((resolve) => {
    transport.onclose = () => {
      onclose?.()
      resolve()
    }
  })

  async function serve(open: OpenGateway): Promise<void> {
    gateway = open
    onOpen(gateway)
    const stopListening = onReload(gateway, () => server && void announceChange(server))
    await closed
    process.stdin.destroy()
    stopListening()
    await (await pages)?.close()
  }
  return { greeted, serve }
}
