import { formatCount } from '../../common/values.ts'
import { listRequests } from '../../runs/review/plan.ts'
import type { Pause } from '../../runs/types.ts'
import { type Html, html, showText } from '../html.ts'
import { accountPath, type Page, type PageContext, runPath } from '../types.ts'
import { form, timeAgo } from './parts.ts'

export interface AccountState {
  api: string
  connected: boolean
  /** Why it can be neither connected nor disconnected now. */
  problem?: string
}

export function homePage(context: PageContext, pauses: Pause[], accounts: AccountState[]): Page {
  const waiting = pauses.map(
    (pause) => html`<li class="row">
<div>${showText(describePause(pause))}<div class="quiet small">${timeAgo(pause.since)}</div></div>
<a class="button" href="${context.href(runPath(pause.run))}">Open</a></li>`,
  )
  const main = html`<h1>Waiting for you</h1>
${waiting.length > 0 ? html`<ul class="card">${waiting}</ul>` : html`<p class="card quiet">No run is waiting.</p>`}
${accounts.length > 0 && html`<h2>Your accounts</h2><ul class="card">${accounts.map((state) => accountRow(context, state))}</ul>`}`
  return { title: 'Runs and accounts', main }
}

function describePause(pause: Pause): string {
  if (pause.kind === 'question') return pause.api ? `The server ${pause.api} has a question` : 'A script has a question'
  if (pause.kind === 'sign-in') return `Sign in to ${pause.api}`
  const [first, ...others] = listRequests(pause)
  return `${first?.summary || first?.op}${others.length > 0 ? `, and ${formatCount(others.length, 'other request')}` : ''}`
}

function accountRow(context: PageContext, { api, connected, problem }: AccountState): Html {
  const connect = accountPath(api, 'connect')
  // Connect is a link, because a form's `form-action` would have to name every site the provider redirects through.
  const action = connected
    ? form(context, accountPath(api, 'disconnect'), html`<button>Disconnect</button>`)
    : html`<a class="button primary" href="${context.href(connect)}?csrf=${context.sign('csrf', connect)}">Connect</a>`
  const state = problem ?? (connected ? 'Connected' : 'Not connected')
  return html`<li class="row"><div><strong>${showText(api)}</strong>
<div class="small ${connected ? 'good' : 'quiet'}">${showText(state)}</div></div>${problem ? html`<span></span>` : action}</li>`
}
