import { connect, disconnect, finishConnecting, showHome } from './accounts.ts'
import { settlePause, showPause } from './runs.ts'
import type { Reply, UserVisit } from './visit.ts'

export interface Route {
  method: 'GET' | 'POST'
  /** Its one group, if any, is the run or the API. */
  path: RegExp
  serve(visit: UserVisit, name: string): Promise<Reply>
  /** A GET that needs the CSRF token, as every POST does. */
  guarded?: boolean
}

/** Each of these is of use only with an unguessable value: a run, or the state of a sign-in. */
export const LINKED_ROUTES: readonly Route[] = [
  { method: 'GET', path: /^\/runs\/([^/]+)$/, serve: showPause },
  { method: 'POST', path: /^\/runs\/([^/]+)$/, serve: settlePause },
  { method: 'GET', path: /^\/accounts\/([^/]+)\/callback$/, serve: finishConnecting },
]

export const ALL_ROUTES: readonly Route[] = [
  ...LINKED_ROUTES,
  { method: 'GET', path: /^\/(?:accounts\/?)?$/, serve: showHome },
  { method: 'GET', path: /^\/accounts\/([^/]+)\/connect$/, serve: connect, guarded: true },
  { method: 'POST', path: /^\/accounts\/([^/]+)\/disconnect$/, serve: disconnect },
]
