import type { AuthInfo } from '@modelcontextprotocol/server'
import { type Caller, LOCAL_CALLER } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import type { Pause } from '../runs/types.ts'

/** What the servers of one transport share. It outlives them: over HTTP each serves a single request. */
export interface Front {
  gateway: OpenGateway
  /** The page on which a person deals with a pause. */
  urlFor(pause: Pause, caller: Caller): Promise<string>
  /** Aborts when the process is about to go, so that no call waits on for a person. */
  closing?: AbortSignal
}

/** The caller, in the form that the SDK carries to handlers. Their token stays behind, so nothing can pass it on. */
export function toAuthInfo({ user, scopes }: Caller): AuthInfo {
  return { token: '', clientId: user, scopes: [...scopes] }
}

export function callerOf(authInfo: AuthInfo | undefined): Caller {
  return authInfo ? { user: authInfo.clientId, scopes: authInfo.scopes } : LOCAL_CALLER
}
