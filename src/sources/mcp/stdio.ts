import type { JSONRPCMessage, Transport } from '@modelcontextprotocol/client'
import { limitLineLength } from '../../common/bounded-lines.ts'
import { isRecord } from '../../common/values.ts'
import { warnOfPlaceholder } from '../../config/placeholders.ts'
import type { ApiConfig, Limits, McpCommand } from '../../config/schema.ts'
import { parseJson } from '../../net/auth/json.ts'
import { createMask } from '../../net/auth/masking.ts'
import { quoteStderr } from '../../net/auth/run-command.ts'
import { configuredSecrets } from '../../net/auth/secrets.ts'
import { TOO_LARGE } from '../../net/errors.ts'
import { quoteBigIntegers } from '../../net/response/big-integers.ts'
import type { Connector, Link } from './connector.ts'
import { ServerProcess } from './server-process.ts'
import { createLocalFailure, restoreIntegers } from './wire.ts'

/** The SDK's own transport rounds large integers, and ends only the process that it started itself. */
function openProcess(settings: McpCommand, maxBytes: number, secrets: string[]): Link {
  const server = new ServerProcess(settings)
  let current: Transport | undefined
  const lines = limitLineLength(
    maxBytes,
    (id) => id !== undefined && current?.onmessage?.(createLocalFailure(id, TOO_LARGE)),
  )
  server.child.stdout.pipe(lines).on('data', (line: Buffer) => {
    const message = parseJson(quoteBigIntegers(line).toString())
    // Many servers also print logs here. The SDK checks the rest of a message.
    if (isRecord(message) && message.jsonrpc === '2.0') current?.onmessage?.(message as JSONRPCMessage)
  })
  void server.ended.then(() => current?.close())

  function createTransport(): Transport {
    const transport: Transport = {
      async start() {
        current = transport
      },
      async send(message) {
        if (server.ending) await server.ended.then(() => Promise.reject(new Error(server.ending)))
        server.child.stdin.write(`${restoreIntegers(JSON.stringify(message))}\n`)
      },
      // The process stays, so that a handshake of the other era can follow one that was refused.
      async close() {
        if (current !== transport) return
        current = undefined
        transport.onclose?.()
      },
    }
    return transport
  }

  return {
    createTransport,
    describeEnd() {
      const stderr = server.ending && quoteStderr(server.stderr, secrets)
      return stderr ? `${server.ending}: ${stderr}` : server.ending
    },
    close: () => server.stop(),
  }
}

export function createStdioConnector(config: ApiConfig, settings: McpCommand, { responseMb }: Limits): Connector {
  const secrets = configuredSecrets(config, [])
  const mask = createMask(secrets)
  return {
    isShared: true,
    // Some servers of the 2025 era exit or stay silent if anything comes before `initialize`, so that is tried first.
    negotiations: [{ mode: 'legacy' }, { mode: 'auto' }],
    advice:
      warnOfPlaceholder(config) ??
      'Try `mcp.command` in a terminal. It gets only a few variables, such as PATH and HOME, besides `mcp.env`.',
    open: () => openProcess(settings, responseMb * 2 ** 20, secrets),
    mask: () => mask,
  }
}
