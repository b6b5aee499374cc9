import { toRunId } from '../runs/journal/run-store.ts'
import { ASKS_AGAIN_NOTICE } from '../runs/review/plan.ts'
import { DECISIONS, type Decision, type Pause } from '../runs/types.ts'
import { connect } from './accounts.ts'
import { readFormFields } from './templates/form-fields.ts'
import { GO_BACK, notice } from './templates/parts.ts'
import { approvalPage, endedPage, questionPage } from './templates/pause.ts'
import type { Page, Reply, UserContext } from './types.ts'

const SEE_OUTCOME = 'Once the run has ended, this link shows how its writes went.'
const APPROVED = notice(
  200,
  'Approved',
  'The run will send what you approved, and ask again before any other write that needs approval.',
  SEE_OUTCOME,
  GO_BACK,
)
const DECIDED: Record<Decision, Page> = {
  approve: APPROVED,
  approve_plan: APPROVED,
  approve_similar: notice(
    200,
    'Approved',
    'The run will send what you approved, and may repeat those operations.',
    SEE_OUTCOME,
    GO_BACK,
  ),
  decline: notice(200, 'Declined', 'The script is told so, and what you declined will not be sent.', GO_BACK),
}
const ASKS_AGAIN = notice(200, 'The run will ask again', ASKS_AGAIN_NOTICE, GO_BACK)
const GONE = notice(
  404,
  'Nothing to decide here',
  'This has been decided already, has expired, or belongs to someone else.',
  'Your agent can tell you where the run stands.',
)

export async function showPause(context: UserContext, run: string): Promise<Reply> {
  const pause = await context.gateway.pauses.get(context.user, run)
  if (!pause) {
    const ended = await context.gateway.getRunStore(context.user).read('ended', toRunId(run))
    return ended ? endedPage(ended) : GONE
  }
  if (pause.kind === 'sign-in') return connect(context, pause.api)
  return pause.kind === 'approval' ? approvalPage(context, pause) : questionPage(context, pause)
}

export async function settlePause({ gateway: { pauses }, user, fields }: UserContext, run: string): Promise<Reply> {
  const pause = await pauses.get(user, run)
  if (!pause) return GONE
  const decision = DECISIONS.find((known) => known === fields.get('decision'))
  if (pause.kind === 'approval' && decision) {
    if (!(await pauses.decide(user, run, decision, 'page'))) return GONE
    return pause.willAskAgain && decision !== 'decline' ? ASKS_AGAIN : DECIDED[decision]
  }
  if (decision === 'decline') return (await pauses.answer(user, run, undefined)) ? DECIDED.decline : GONE
  const answer = readAnswer(fields, pause)
  if (answer === undefined) return notice(400, 'No decision was sent', 'Go back, and press one of the buttons.')
  return (await pauses.answer(user, run, answer)) ? notice(200, 'Answered', GO_BACK) : GONE
}

function readAnswer(fields: URLSearchParams, pause: Pause): string | undefined {
  if (pause.kind !== 'question') return undefined
  if (pause.fields) return JSON.stringify(readFormFields(pause.fields, fields))
  if (!pause.choices?.length) return fields.get('answer') ?? undefined
  return pause.choices.find((_, index) => String(index) === fields.get('choice'))
}
