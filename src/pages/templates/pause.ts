import { formatCount } from '../../common/values.ts'
import { groupRequests } from '../../runs/review/groups.ts'
import {
  type Approval,
  describePending,
  explainPlan,
  hasPlan,
  listRequests,
  MAY_REPEAT_WARNING,
} from '../../runs/review/plan.ts'
import { formatTally } from '../../runs/review/tally.ts'
import type { Pause, RunOutcome } from '../../runs/types.ts'
import { type Html, html, showText } from '../html.ts'
import { type Page, type PageContext, runPath } from '../types.ts'
import { renderFormFields } from './form-fields.ts'
import { form, timeAgo } from './parts.ts'
import { formatLineCount, groupCards, groupCounts, sentWrites, writeList } from './requests.ts'

const SIMILAR = 'Approve similar too'

function decisionForm(context: PageContext, approval: Approval): Html {
  const { run, pending } = approval
  const operations = [...new Map(pending.map((request) => [`${request.api} ${request.op}`, request])).values()]
  const approve = hasPlan(approval)
    ? html`<button name="decision" value="approve_plan" class="primary">Approve all ${listRequests(approval).length.toLocaleString('en')}</button>
<button name="decision" value="approve">Only ${describePending(approval)}</button>`
    : html`<button name="decision" value="approve" class="primary">${pending.length === 1 ? 'Approve' : 'Approve all'}</button>`
  const buttons = html`<div class="actions">${approve}
<button name="decision" value="approve_similar" aria-describedby="similar">${SIMILAR}</button>
<button name="decision" value="decline" class="bad">Decline</button>
</div>`
  const note = explainPlan(approval, `“${SIMILAR}”`)
  return html`${note && html`<p class="warn">${note}</p>`}
${form(context, runPath(run), buttons)}
${hasPlan(approval) && html`<p class="quiet small">Request 1 is <code>${showText(`${pending[0]?.method} ${pending[0]?.url}`)}</code>.</p>`}
<p id="similar" class="quiet small">“Similar” lets this run repeat
${operations.map(({ api, op }, index) => html`${index > 0 && ' and '}<code>${showText(op)}</code> on ${showText(api)}`)}
with any values, without asking again.</p>`
}

/** One request is read before its buttons. For several, the counts and the buttons come before the long part. */
export function approvalPage(context: PageContext, approval: Approval): Page {
  const { since, writes, code, mayRepeat } = approval
  const total = listRequests(approval).length
  const one = total === 1
  const title = `Approve ${one ? 'this request' : `these ${formatCount(total, 'request')}`}?`
  const groups = groupRequests(approval)
  const decision = decisionForm(context, approval)
  const details = html`${groupCards(groups)}
${sentWrites(writes)}
<details><summary>The script (${formatLineCount(code)})</summary><pre tabindex="0">${showText(code)}</pre></details>`
  const main = html`<h1>${title}</h1>
<p class="quiet">An agent’s script paused ${timeAgo(since)}. ${!mayRepeat && `${one ? 'This has not' : 'None of these has'} been sent.`}</p>
${mayRepeat && html`<p class="card bad" role="alert">${MAY_REPEAT_WARNING}</p>`}
${one ? [details, decision] : [groupCounts(groups), decision, details]}`
  return { title, main }
}

export function questionPage(context: PageContext, pause: Pause & { kind: 'question' }): Page {
  const choices = pause.choices?.map(
    (text, index) => html`<button name="choice" value="${index}">${showText(text)}</button>`,
  )
  const field = pause.fields
    ? renderFormFields(pause.fields)
    : !choices?.length && html`<label>Your answer<input name="answer" autocomplete="off"></label>`
  const controls = html`${field}<div class="actions">${field ? html`<button class="primary">Answer</button>` : choices}
<button name="decision" value="decline" class="bad" formnovalidate>Decline</button></div>`
  const title = pause.api ? `The server ${pause.api} asks` : 'A script asks'
  const main = html`<h1>${title}</h1>
<p class="quiet">These are the ${pause.api ? 'server’s' : 'script’s'} words, and the agent ${pause.api ? 'may learn' : 'can read'} your answer. Give it no passwords.</p>
<p class="card lines">${showText(pause.message)}</p>
${sentWrites(pause.writes)}
${form(context, runPath(pause.run), controls)}`
  return { title, main }
}

/** Takes the place of a pause once its run has ended. The status says that there is nothing to decide. */
export function endedPage({ answer, view }: RunOutcome): Page {
  const writes = view?.writes ?? answer.writes ?? []
  const title = answer.error ? 'This run has failed' : 'This run has ended'
  const main = html`<h1>${title}</h1>
<p>Writes: <strong>${formatTally(writes, answer.notSent) || 'none were sent'}</strong>. Nothing is left to decide.</p>
${answer.error && html`<p class="bad">${showText(answer.error.message)}</p>`}
${writeList(writes)}`
  return { status: 404, title, main }
}
