import { isIP } from 'node:net'
import { ConfigError } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import type { Config } from '../config/schema.ts'

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]']
const EVERY_INTERFACE = ['0.0.0.0', '[::]']

/** Spells a host as a URL does: in lower case, with IPv6 shortened and in brackets. */
function parseHostname(host: string): string {
  const url = `http://${isIP(host) === 6 ? `[${host}]` : host}`
  if (!URL.canParse(url)) throw new ConfigError(`"${host}" is not a host name or an address to listen on.`)
  return new URL(url).hostname
}

export function assertMayListen(host: string, { auth, publicUrl }: Config['http']): void {
  const hostname = parseHostname(host)
  if (!auth && !isLoopback(hostname)) {
    throw new ConfigError(
      `Listening on ${host} would let anyone who can reach it use your API credentials. Set http.auth, or listen on 127.0.0.1.`,
    )
  }
  if (auth?.issuer && !publicUrl && EVERY_INTERFACE.includes(hostname)) {
    throw new ConfigError('Set http.publicUrl to the address that clients use: tokens are issued for that address.')
  }
}

export interface Address {
  /** Where this process answers. */
  local: string
  /** Where clients and people reach it, without a trailing slash. */
  public: string
  /** The names that a `Host` or an `Origin` may have. */
  hostnames: string[]
  /** Accept any `Host`, since the public name is unknown. `http.auth` is then required, which stops DNS rebinding. */
  anyHost: boolean
}

export function createAddress(host: string, port: number, { publicUrl }: Config['http']): Address {
  const bound = parseHostname(host)
  const hostname = EVERY_INTERFACE.includes(bound) ? '127.0.0.1' : bound
  const local = `http://${hostname}:${port}`
  const outside = (publicUrl ?? local).replace(/\/+$/, '')
  return {
    local,
    public: outside,
    hostnames: [...LOOPBACK_NAMES, hostname, new URL(outside).hostname],
    anyHost: !publicUrl && !isLoopback(bound),
  }
}
