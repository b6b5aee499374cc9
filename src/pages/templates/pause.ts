import { isSuccess } from '../../common/success.ts'
import { counted } from '../../common/values.ts'
import type { Pause, PendingRequest, WriteReport } from '../../runs/types.ts'
import { type Html, html, shown } from '../html.ts'
import { type Page, runPath, type Visit } from '../visit.ts'
import { ago, form } from './parts.ts'

/** Past either, a box may scroll on a phone, so its heading says how much it holds. */
const SHORT = { lines: 12, characters: 400 }

export function approvalPage(visit: Visit, pause: Pause & { kind: 'approval' }): Page {
  const { pending } = pause
  const one = pending.length === 1
  const title = `Approve ${one ? 'this request' : `these ${counted(pending.length, 'request')}`}?`
  const operations = [...new Map(pending.map((request) => [`${request.api} ${request.op}`, request])).values()]
  const buttons = html`<div class="actions">
<button name="decision" value="approve" class="primary">${one ? 'Approve' : 'Approve all'}</button>
<button name="decision" value="approve_similar" aria-describedby="similar">Approve similar too</button>
<button name="decision" value="decline" class="bad">Decline</button>
</div>`
  const main = html`<h1>${title}</h1>
<p class="quiet">An agent’s script paused ${ago(pause.since)}. ${one ? 'This has not' : 'None of these has'} been sent.</p>
${requestCards(pending)}
${alreadyWritten(pause.writes)}
<details><summary>The script (${sizeOf(pause.code)})</summary><pre tabindex="0">${shown(pause.code)}</pre></details>
${form(visit, runPath(pause.run), buttons)}
<p id="similar" class="quiet small">“Similar” lets this run repeat
${operations.map(({ api, op }, index) => html`${index > 0 && ' and '}<code>${shown(op)}</code> on ${shown(api)}`)}
with any values, without asking again.</p>`
  return { title, main }
}

export function questionPage(visit: Visit, pause: Pause & { kind: 'question' }): Page {
  const choices = pause.choices?.map(
    (text, index) => html`<button name="choice" value="${index}">${shown(text)}</button>`,
  )
  const field = !choices?.length && html`<label>Your answer<input name="answer" autocomplete="off"></label>`
  const controls = html`${field}<div class="actions">${field ? html`<button class="primary">Answer</button>` : choices}
<button name="decision" value="decline" class="bad">Decline</button></div>`
  const title = 'A script asks'
  const main = html`<h1>${title}</h1>
<p class="quiet">These are the script’s words, and the agent can read your answer. Give it no passwords.</p>
<p class="card lines">${shown(pause.message)}</p>
${alreadyWritten(pause.writes)}
${form(visit, runPath(pause.run), controls)}`
  return { title, main }
}

/** Headers that several requests all share are shown once, so that what differs stands out. */
function requestCards(pending: PendingRequest[]): Html {
  const headers = pending.map(headersOf)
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
<h2>${shown(summary || op)}</h2>
<div class="quiet small">${shown(api)}${position}</div>
${target(method, url)}
${body !== undefined && box('Body', typeof body === 'string' ? body : JSON.stringify(body, null, 2))}
${headers && box('Headers', headers)}
</section>`
}

function alreadyWritten(writes: WriteReport[]): Html | false {
  const rows = writes.map(({ method, url, status }) => {
    const tone = typeof status === 'number' && isSuccess({ status }) ? 'good' : 'bad'
    return html`<li class="row">${target(method, url)}<span class="small ${tone}">${status}</span></li>`
  })
  return (
    rows.length > 0 &&
    html`<h2>This run has already sent ${counted(rows.length, 'write')}</h2><ul class="card">${rows}</ul>`
  )
}

/** The path keeps to one line where it fits on one: it is what the person judges. */
function target(method: string, url: string): Html {
  const [origin = ''] = /^\w+:\/\/[^/]*/.exec(url) ?? []
  return html`<p class="target"><span class="method${method === 'DELETE' && ' bad'}">${method}</span>
<code title="${url}">${shown(origin)}<span class="path">${shown(url.slice(origin.length))}</span></code></p>`
}

function headersOf({ headers = {} }: PendingRequest): string {
  return Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}`)
    .join('\n')
}

function box(name: string, text: string): Html {
  const long = text.length > SHORT.characters || text.split('\n').length > SHORT.lines
  const size = long && ` (${sizeOf(text)}, ${counted(text.length, 'character')})`
  return html`<h3>${name}${size}</h3><pre${long && html` tabindex="0"`}>${shown(text)}</pre>`
}

function sizeOf(text: string): string {
  return counted(text.split('\n').length, 'line')
}
