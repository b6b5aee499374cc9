import { setTimeout as sleep } from 'node:timers/promises'
import { openGateway } from '../../gateway/gateway.ts'
import type { OpenGateway } from '../../gateway/types.ts'
import { watchForChanges } from '../../gateway/watch.ts'
import type { Address } from '../arguments.ts'
import type { Flags } from '../flags.ts'
import { type ConfigSource, configSource } from '../settings.ts'
import { print, tell } from '../terminal/output.ts'

interface ServeFlags extends Flags {
  http?: Address
  drainSeconds: number
}

/** Resolves at the first signal. A second one ends the process at once, as it would without us. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGTERM', stop).off('SIGINT', stop)
      resolve()
    }
    process.on('SIGTERM', stop).on('SIGINT', stop)
  })
}

/** Rejects where the specs do not load, and otherwise stays pending. */
async function loadFailure(gateway: OpenGateway, onReady?: () => void): Promise<never> {
  await gateway.ready
  gateway.warmUp()
  onReady?.()
  return new Promise(() => {})
}

async function overStdio(gateway: OpenGateway, source: ConfigSource): Promise<void> {
  const clientGone = async (): Promise<void> => {
    const { serveOverStdio } = await import('../../mcp/stdio.ts')
    await serveOverStdio(gateway)
    // With no client at all, the exit status still says whether the specs load.
    if (!process.stdin.bytesRead) await gateway.ready
  }
  if (process.stdin.isTTY)
    tell(['Keyhole is waiting for an MCP client on stdin. To serve at an address, add --http PORT.'])
  const stopWatching = watchForChanges(gateway, source)
  await Promise.race([clientGone(), stopSignal(), loadFailure(gateway)]).finally(stopWatching)
}

async function overHttp(
  gateway: OpenGateway,
  source: ConfigSource,
  address: Address,
  drainSeconds: number,
): Promise<void> {
  const stopped = stopSignal()
  const { serveOverHttp } = await import('../../http/server.ts')
  const server = await serveOverHttp(gateway, address)
  const stopWatching = watchForChanges(gateway, { ...source, onHangUp: true })
  await Promise.race([stopped, loadFailure(gateway, () => print([`Keyhole is serving MCP at ${server.url}`]))]).finally(
    stopWatching,
  )
  // A write that is on its way can keep its run past the drain.
  await server.close(
    Promise.all([gateway.close({ drainSeconds }), sleep(drainSeconds * 1000, undefined, { ref: false })]),
  )
}

export async function serve(_: string[], flags: ServeFlags): Promise<number> {
  const source = await configSource(flags)
  const gateway = openGateway(await source.read())
  // A failure that comes while a front is still starting is reported once it has started.
  gateway.ready.catch(() => {})
  try {
    await (flags.http ? overHttp(gateway, source, flags.http, flags.drainSeconds) : overStdio(gateway, source))
    return 0
  } finally {
    await gateway.close()
  }
}

export const demo = (args: string[], flags: ServeFlags): Promise<number> => serve(args, { ...flags, demo: true })
