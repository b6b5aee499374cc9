import type { AuthInfo } from '@modelcontextprotocol/server'
import { type Caller, LOCAL_CALLER } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import type { Pause } from '../runs/types.ts'

/** A gateway that may still have to be opened. The handshake and the list of tools need only its configuration. */
export interface PendingGateway extends Pick<OpenGateway, 'config' | 'log'> {
  opened: Promise<OpenGateway>
}

export const asPending = (gateway: OpenGateway): PendingGateway => ({
  get config() {
    return gateway.config
  },
  log: gateway.log,
  opened: Promise.resolve(gateway),
})

/** The state that all MCP servers of one transport share. Over HTTP, a server may last for only one request. */
export interface SharedState {
  gateway: OpenGateway
  /** Returns the URL of the page on which the user can settle a pause. */
  urlFor(pause: Pause, caller: Caller): Promise<string>
  /** Aborts at shutdown, so that no call keeps waiting for the user. */
  closing?: AbortSignal
}

/** Converts a caller to the form that the SDK passes to handlers. The token is left out, so it cannot leak. */
export function toAuthInfo({ user, scopes }: Caller): AuthInfo {
  return { token: '', clientId: user, scopes: [...scopes] }
}

export function toCaller(authInfo: AuthInfo | undefined): Caller {
  return authInfo ? { user: authInfo.clientId, scopes: authInfo.scopes } : LOCAL_CALLER
}
