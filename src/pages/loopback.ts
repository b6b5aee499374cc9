import { once } from 'node:events'
import http from 'node:http'
import type { AddressInfo } from 'node:net'
import { KeyholeError, messageOf } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import type { OpenGateway } from '../gateway/types.ts'
import type { Lease } from '../store/types.ts'
import { createPages, type Pages, type PagesOptions } from './pages.ts'
import { runPath } from './visit.ts'

export interface LoopbackPages extends Pick<Pages, 'urlFor'> {
  /** Where providers send the browser back to, listening by the time this resolves. */
  signInBase(): Promise<string>
  close(): Promise<void>
}

const ANY_PORT = 'http://127.0.0.1:0'
/** A page that is being served when its work is done gets this long to reach the browser. */
const GRACE_MS = 1000

/** The pages for stdio and the command line. Nothing listens until a link is asked for. */
export function loopbackPages(
  gateway: OpenGateway,
  { onFailure }: Pick<PagesOptions, 'onFailure'> = {},
): LoopbackPages {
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

  function baseAt(address: string): Promise<string> {
    const base = bases.get(address) ?? listen(address)
    bases.set(address, base)
    base.catch(() => bases.delete(address))
    return base
  }

  /** Every client starts a gateway, and one port serves them all: any that shares the store can finish a sign-in. */
  async function fixedBase(address: string): Promise<string> {
    if (bases.has(address)) return baseAt(address)
    const clients = Object.entries(gateway.config.apis).flatMap(([name, { auth }]) =>
      auth?.type === 'authorizationCode' ? [name, auth.clientId] : [],
    )
    const lease = await gateway.store.lease(`pages/ports/${JSON.stringify([address, ...clients])}`)
    if (!lease) return address
    try {
      const base = await baseAt(address)
      leases.push(lease)
      return base
    } catch (error) {
      await lease.release()
      throw new KeyholeError(
        'unavailable',
        `The sign-in must come back to ${address} (http.publicUrl), where Keyhole cannot listen: ${messageOf(error)}`,
        `Free that port. If \`keyhole serve --http\` has it, connect at ${address}/accounts.`,
      )
    }
  }

  function signInBase(): Promise<string> {
    const { publicUrl } = gateway.config.http
    const fixed = publicUrl?.startsWith('http:') && isLoopback(new URL(publicUrl).hostname) && publicUrl
    return fixed ? fixedBase(fixed.replace(/\/+$/, '')) : baseAt(ANY_PORT)
  }

  return {
    signInBase,
    urlFor: async ({ kind, run }) => (await (kind === 'sign-in' ? signInBase() : baseAt(ANY_PORT))) + runPath(run),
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
