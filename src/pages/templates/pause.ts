import { formatStatus, isSuccess } from '../../common/success.ts'
import { formatCount } from '../../common/values.ts'
import type { Pause, PendingRequest, WriteReport } from '../../runs/types.ts'
import { type Html, html, showText } from '../html.ts'
import { type Page, type PageContext, runPath } from '../types.ts'
import { form, timeAgo } from './parts.ts'

/** Beyond either limit a box may scroll on a phone, so its heading says how much it holds. */
const SHORT = { lines: 12, characters: 400 }

export function approvalPage(context: PageContext, pause: Pause & { kind: 'approval' }): Page {
  const { pending } = pause
  const one = pending.length === 1
  const title = `Approve ${one ? 'this request' : `these ${formatCount(pending.length, 'request')}`}?`
  const operations = [...new Map(pending.map((request) => [`${request.api} ${request.op}`, request])).values()]
  const buttons = html`<div class="actions">
<button name="decision" value="approve" class="primary">${one ? 'Approve' : 'Approve all'}</button>
<button name="decision" value="approve_similar" aria-describedby="similar">Approve similar too</button>
<button name="decision" value="decline" class="bad">Decline</button>
</div>`
  const main = html`<h1>${title}</h1>
<p class="quiet">An agent’s script paused ${timeAgo(pause.since)}. ${one ? 'This has not' : 'None of these has'} been sent.</p>
${requestCards(pending)}
${sentWrites(pause.writes)}
<details><summary>The script (${formatLineCount(pause.code)})</summary><pre tabindex="0">${showText(pause.code)}</pre></details>
${form(context, runPath(pause.run), buttons)}
<p id="similar" class="quiet small">“Similar” lets this run repeat
${operations.map(({ api, op }, index) => html`${index > 0 && ' and '}<code>${showText(op)}</code> on ${showText(api)}`)}
with any values, without asking again.</p>`
  return { title, main }
}

export function questionPage(context: PageContext, pause: Pause & { kind: 'question' }): Page {
  const choices = pause.choices?.map(
    (text, index) => html`<button name="choice" value="${index}">${showText(text)}</button>`,
  )
  const field = !choices?.length && html`<label>Your answer<input name="answer" autocomplete="off"></label>`
  const controls = html`${field}<div class="actions">${field ? html`<button class="primary">Answer</button>` : choices}
<button name="decision" value="decline" class="bad">Decline</button></div>`
  const title = 'A script asks'
  const main = html`<h1>${title}</h1>
<p class="quiet">These are the script’s words, and the agent can read your answer. Give it no passwords.</p>
<p class="card lines">${showText(pause.message)}</p>
${sentWrites(pause.writes)}
${form(context, runPath(pause.run), controls)}`
  return { title, main }
}

/** Headers that several requests all share are shown once, so that what differs stands out. */
function requestCards(pending: PendingRequest[]): Html {
  const headers = pending.map(formatHeaders)
  const shared = pending.length > 1 && new Set(headers).size === 1 && headers[0]
  const cards = pending.map((request, index) => {
    const position = pending.length > 1 ? ` · ${index + 1} of ${pending.length}` : ''
    return requestCard(request, position, shared ? undefined : headers[index])
  })
  return html`${cards}${shared && html`<section class="card">${box('Headers of each request', shared)}</section>`}`
}

function requestCard(request: PendingRequest, position: string, headers: string | undefined): Html {
  const { api, op, summary, method, url, body } = request
  return html`<section class="card">
<h2>${showText(summary || op)}</h2>
<div class="quiet small">${showText(api)}${position}</div>
${requestLine(method, url)}
${body !== undefined && box('Body', typeof body === 'string' ? body : JSON.stringify(body, null, 2))}
${headers && box('Headers', headers)}
</section>`
}

function sentWrites(writes: WriteReport[]): Html | false {
  const rows = writes.map((write) => {
    const { method, url, status } = write
    const tone = typeof status === 'number' && isSuccess(write) ? 'good' : 'bad'
    return html`<li class="row">${requestLine(method, url)}<span class="small ${tone}">${formatStatus(write)}</span></li>`
  })
  if (!rows.length) return false
  return html`<h2>This run has already sent ${formatCount(rows.length, 'write')}</h2><ul class="card">${rows}</ul>`
}

/** The path stays on one line if it fits, because it is what the person has to judge. */
function requestLine(method: string, url: string): Html {
  const [origin = ''] = /^\w+:\/\/[^/]*/.exec(url) ?? []
  return html`<p class="target"><span class="method${method === 'DELETE' && ' bad'}">${method}</span>
<code title="${url}">${showText(origin)}<span class="path">${showText(url.slice(origin.length))}</span></code></p>`
}

function formatHeaders({ headers = {} }: PendingRequest): string {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`)
  return lines.join('\n')
}

function box(name: string, text: string): Html {
  const long = text.length > SHORT.characters || text.split('\n').length > SHORT.lines
  const size = long && ` (${formatLineCount(text)}, ${formatCount(text.length, 'character')})`
  return html`<h3>${name}${size}</h3><pre${long && html` tabindex="0"`}>${showText(text)}</pre>`
}

function formatLineCount(text: string): string {
  return formatCount(text.split('\n').length, 'line')
}
