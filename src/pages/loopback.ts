import { once } from 'node:events'
import http from 'node:http'
import type { AddressInfo } from 'node:net'
import { errorMessage, KeyholeError } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import type { OpenGateway } from '../gateway/types.ts'
import type { Lease } from '../store/types.ts'
import { createPages, type Pages, type PagesOptions } from './pages.ts'
import { runPath } from './types.ts'

export interface LoopbackPages extends Pick<Pages, 'urlFor'> {
  /** Returns the base URL that providers redirect back to, once it is listening. */
  signInBase(): Promise<string>
  close(): Promise<void>
}

type Options = Pick<PagesOptions, 'onFailure'>

const ANY_PORT = 'http://127.0.0.1:0'
/** On close, a page that is still being sent gets this long to reach the browser. */
const GRACE_MS = 1000

/** The pages for stdio and the command line. Nothing listens until a link is asked for. */
export function loopbackPages(gateway: OpenGateway, { onFailure }: Options = {}): LoopbackPages {
  const bases = new Map<string, Promise<string>>()
  const servers: http.Server[] = []
  const leases: Lease[] = []

  async function listen(address: string): Promise<string> {
    const url = new URL(address)
    const server = http.createServer().unref()
    await once(server.listen(Number(url.port || 80), url.hostname.replace(/^\[|\]$/g, '')), 'listening')
    servers.push(server)
    url.port = String((server.address() as AddressInfo).port)
    const pages = createPages(gateway, url.href, { linksOnly: true, onFailure })
    server.on('request', (request, response) => {
      response.setHeader('connection', 'close')
      pages.handle(request, response).then(
        (handled) => handled || response.writeHead(404).end(),
        () => response.destroy(),
      )
    })
    return url.href.replace(/\/+$/, '')
  }

  function listenOnce(address: string): Promise<string> {
    const base = bases.get(address) ?? listen(address)
    bases.set(address, base)
    base.catch(() => bases.delete(address))
    return base
  }

  /**
   * Each client starts its own gateway, but only one needs the port: any that shares the store can finish a sign-in.
   */
  async function claimFixedPort(address: string): Promise<string> {
    if (bases.has(address)) return listenOnce(address)
    const clients = Object.entries(gateway.config.apis).flatMap(([name, { auth }]) =>
      auth?.type === 'authorizationCode' ? [name, auth.clientId] : [],
    )
    const lease = await gateway.store.lease(`pages/ports/${JSON.stringify([address, ...clients])}`)
    if (!lease) return address
    try {
      const base = await listenOnce(address)
      leases.push(lease)
      return base
    } catch (error) {
      await lease.release()
      throw new KeyholeError(
        'unavailable',
        `The sign-in must come back to ${address} (http.publicUrl), where Keyhole cannot listen: ${errorMessage(error)}`,
        `Free that port. If \`keyhole serve --http\` has it, connect at ${address}/accounts.`,
      )
    }
  }

  function signInBase(): Promise<string> {
    const { publicUrl } = gateway.config.http
    const fixed = publicUrl?.startsWith('http:') && isLoopback(new URL(publicUrl).hostname) && publicUrl
    return fixed ? claimFixedPort(fixed.replace(/\/+$/, '')) : listenOnce(ANY_PORT)
  }

  return {
    signInBase,
    urlFor: async ({ kind, run }) => (await (kind === 'sign-in' ? signInBase() : listenOnce(ANY_PORT))) + runPath(run),
    async close() {
      await Promise.allSettled(bases.values())
      bases.clear()
      await Promise.all(servers.splice(0).map(stop))
      await Promise.all(leases.splice(0).map((lease) => lease.release()))
    },
  }
}

async function stop(server: http.Server): Promise<void> {
  const timer = setTimeout(() => server.closeAllConnections(), GRACE_MS)
  await once(server.close(), 'close')
  clearTimeout(timer)
}
