import type { ClientOptions, Transport } from '@modelcontextprotocol/client'
import type { KeyholeError } from '../../common/errors.ts'
import type { Mask } from '../../net/auth/masking.ts'

export type Negotiation = NonNullable<ClientOptions['versionNegotiation']>

/** A running process, or one user's access to a server over HTTP. */
export interface Link {
  /** Each attempt at a handshake needs a transport of its own. */
  createTransport(): Transport
  /** Says how the link has ended, if it has, as in "exited with status 1". */
  describeEnd(): string | undefined
  close(): Promise<void>
}

/** How to reach one MCP server. */
export interface Connector {
  /** All users share one connection. */
  readonly isShared: boolean
  /** The ways to negotiate the protocol's era, in the order in which they are tried. */
  readonly negotiations: Negotiation[]
  /** What a failure to connect should make the operator check. */
  readonly advice: string
  /** Better advice for some failures of the transport, such as those of TLS. */
  adviseOnTransport?(error: unknown): string | undefined
  open(user: string): Link
  /** Hides the credentials that this user's calls may reveal. */
  mask(user: string): Mask
  /** Words a failure of the transport itself. Returns undefined for any other error. */
  explain?(error: unknown, call: { what: string; write: boolean; user: string }): KeyholeError | undefined
}
