import { InvalidArgumentError } from 'commander'

export interface Address {
  host: string
  port: number
}

export function parseAddress(text: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]:|([^:/\s]*):)?(\d+)$/.exec(text) ?? []
  if (port === undefined || Number(port) > 65_535) {
    throw new InvalidArgumentError(
      'Expected a port from 0 to 65535, or a host and a port, like 0.0.0.0:8080 or [::1]:8080.',
    )
  }
  return { host: bracketed || plain || '127.0.0.1', port: Number(port) }
}

export function parseNumber(text: string): number {
  if (!/^\d{1,6}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.')
  return Number(text)
}
