import type { Dispatcher } from 'undici'
import { publicLookup } from './addresses.ts'

type Undici = typeof import('undici')

let loading: Promise<Undici> | undefined
const dispatchers = new Map<boolean, Dispatcher>()

const loadUndici = (): Promise<Undici> => (loading ??= import('undici'))

/** Like curl, reads a bare `host:port` as an HTTP proxy. */
function readProxy(variable: string): string | undefined {
  const proxy = process.env[variable.toLowerCase()] || process.env[variable]
  return proxy && !proxy.includes('://') ? `http://${proxy}` : proxy
}

/** Returns the shared connection pool. With `publicOnly`, a name that resolves to a private address fails. */
export async function getDispatcher(publicOnly: boolean): Promise<Dispatcher> {
  const { Agent, EnvHttpProxyAgent } = await loadUndici()
  let dispatcher = dispatchers.get(publicOnly)
  if (!dispatcher) {
    const options = publicOnly ? { connect: { lookup: publicLookup } } : {}
    const [httpProxy, httpsProxy] = [readProxy('HTTP_PROXY'), readProxy('HTTPS_PROXY')]
    // Many proxies refuse a tunnel to any port but 443, so plain HTTP is forwarded instead.
    dispatcher =
      httpProxy || httpsProxy
        ? new EnvHttpProxyAgent({ ...options, httpProxy, httpsProxy, proxyTunnel: false })
        : new Agent(options)
    dispatchers.set(publicOnly, dispatcher)
  }
  return dispatcher
}

/** Loads the HTTP client ahead of the first request. */
export function warmConnections(): void {
  // A failure to load is reported by the first request.
  loadUndici().catch(() => {})
}

/** A `fetch` that uses the shared connections, and so the same proxy. */
export async function outboundFetch(url: string | URL, init?: RequestInit): Promise<Response> {
  const [undici, dispatcher] = await Promise.all([loadUndici(), getDispatcher(false)])
  // undici's own types and Node's copy of them describe the same objects.
  const options = { ...init, dispatcher } as Parameters<Undici['fetch']>[1]
  return (await undici.fetch(url, options)) as unknown as Response
}
