import type { Dispatcher } from 'undici'
import { publicLookup } from './http/addresses.ts'

type Undici = typeof import('undici')

const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy']

let loading: Promise<Undici> | undefined
const dispatchers = new Map<boolean, Dispatcher>()

function loadUndici(): Promise<Undici> {
  loading ??= import('undici')
  return loading
}

/** The process's keep-alive connections. With `publicOnly`, a name that resolves to a private address fails. */
export async function dispatcherFor(publicOnly: boolean): Promise<Dispatcher> {
  const { Agent, EnvHttpProxyAgent } = await loadUndici()
  let dispatcher = dispatchers.get(publicOnly)
  if (!dispatcher) {
    const options = publicOnly ? { connect: { lookup: publicLookup } } : {}
    // Many proxies refuse a tunnel to any port but 443, so plain HTTP is forwarded instead.
    dispatcher = PROXY_VARIABLES.some((name) => process.env[name])
      ? new EnvHttpProxyAgent({ ...options, proxyTunnel: false })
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

/** Closes idle connections now, and busy ones as their requests end. A later request opens new ones. */
export function closeConnections(): void {
  for (const dispatcher of dispatchers.values()) dispatcher.close().catch(() => {})
  dispatchers.clear()
}

/** `fetch` over the same connections, so through the same proxy. */
export async function outboundFetch(url: string | URL, init?: RequestInit): Promise<Response> {
  const [undici, dispatcher] = await Promise.all([loadUndici(), dispatcherFor(false)])
  // undici's own types and Node's copy of them describe the same objects.
  const options = { ...init, dispatcher } as Parameters<Undici['fetch']>[1]
  return (await undici.fetch(url, options)) as unknown as Response
}
