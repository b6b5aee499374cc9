import { setTimeout as sleep } from 'node:timers/promises'
import { jsonLog } from '../../common/log.ts'
import type { Config } from '../../config/schema.ts'
import type { OpenGateway } from '../../gateway/types.ts'
import { watchForChanges } from '../../gateway/watch.ts'
import type { Address } from '../arguments.ts'
import type { CommandContext } from '../context.ts'
import type { Flags } from '../flags.ts'
import { type ConfigSource, openConfigSource } from '../settings.ts'
import { print, printStderr } from '../terminal/output.ts'

interface ServeFlags extends Flags {
  http?: Address
  drainSeconds: number
}

const CODE_CACHE_DELAY_MS = 2000

/** Resolves at the first SIGTERM or SIGINT. A second one has its default effect, and ends the process at once. */
function waitForStop(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGTERM', stop).off('SIGINT', stop)
      resolve()
    }
    process.on('SIGTERM', stop).on('SIGINT', stop)
  })
}

/** Warms the gateway up once the specs load, and then stays pending. Rejects if they fail to load. */
async function watchForLoadFailure(gateway: OpenGateway, onReady?: () => void): Promise<never> {
  await gateway.ready
  gateway.warmUp()
  onReady?.()
  return new Promise(() => {})
}

/** The gateway's code is imported here, so that a handshake on stdio need not wait for it. */
async function startGateway(config: Config): Promise<OpenGateway> {
  const gateway = (await import('../../gateway/gateway.ts')).openGateway(config)
  gateway.logSetupRisks()
  return gateway
}

async function runStdio(config: Config, source: ConfigSource, { saveCodeCache }: CommandContext): Promise<void> {
  if (process.stdin.isTTY)
    printStderr(['Keyhole is waiting for an MCP client on stdin. To serve at an address, add --http PORT.'])
  const stopped = waitForStop()
  const { connectStdio } = await import('../../mcp/stdio.ts')
  const client = connectStdio(config, jsonLog)
  await client.greeted
  const gateway = await startGateway(config)
  const serveClient = async (): Promise<void> => {
    await client.serve(gateway)
    // With no client at all, the exit status still says whether the specs load.
    if (!process.stdin.bytesRead) await gateway.ready
  }
  // The cache holds only what has run, so it is of most use if a client has been served first.
  const saveIfUsed = (): void => void (process.stdin.bytesRead && saveCodeCache())
  const stopWatching = watchForChanges(gateway, source)
  try {
    await Promise.race([
      serveClient(),
      stopped,
      watchForLoadFailure(gateway, () => setTimeout(saveIfUsed, CODE_CACHE_DELAY_MS)),
    ])
    saveIfUsed()
  } finally {
    stopWatching()
    await gateway.close()
  }
}

async function runHttp(config: Config, source: ConfigSource, address: Address, drainSeconds: number): Promise<void> {
  const stopped = waitForStop()
  const gateway = await startGateway(config)
  try {
    const { serveOverHttp } = await import('../../http/server.ts')
    const server = await serveOverHttp(gateway, address)
    const stopWatching = watchForChanges(gateway, { ...source, onHangUp: true })
    const announce = (): void => print([`Keyhole is serving MCP at ${server.url}`])
    await Promise.race([stopped, watchForLoadFailure(gateway, announce)]).finally(stopWatching)
    // A write in flight can keep its run alive past the drain period.
    const drained = Promise.all([
      gateway.close({ drainSeconds }),
      sleep(drainSeconds * 1000, undefined, { ref: false }),
    ])
    await server.close(drained)
  } finally {
    await gateway.close()
  }
}

export async function serve(_: string[], flags: ServeFlags, context: CommandContext): Promise<number> {
  const source = await openConfigSource(flags)
  const config = await source.read()
  await (flags.http ? runHttp(config, source, flags.http, flags.drainSeconds) : runStdio(config, source, context))
  return 0
}

export const demo: typeof serve = (args, flags, context) => serve(args, { ...flags, demo: true }, context)
