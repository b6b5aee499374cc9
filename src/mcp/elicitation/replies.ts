import type { ElicitResult } from '@modelcontextprotocol/server'
import { DECISIONS } from '../../runs/types.ts'
import type { CallContext } from '../call-context.ts'
import type { Elicitation } from './state.ts'
import { isUnseenDecline, rememberUnseenDecline } from './unseen-declines.ts'

type Reply = { action: ElicitResult['action']; content?: Record<string, unknown> }

export interface RecordedReply {
  action: Reply['action']
  isUnseen: boolean
}

/** Records the user's reply to a pause. If they only dismiss an approval or a sign-in, it stays open. */
export async function recordReply(call: CallContext, shown: Elicitation, reply: Reply): Promise<RecordedReply> {
  const { pauses } = call.gateway
  const { user } = call.options.caller
  const { run, kind } = shown
  const { action, content = {} } = reply
  const isUnseen = isUnseenDecline(shown, action)
  if (isUnseen) await rememberUnseenDecline(call, run)
  if (kind === 'approval') {
    const chosen = action === 'accept' ? DECISIONS.find((decision) => decision === content.decision) : undefined
    const decision = action === 'decline' ? 'decline' : chosen
    if (decision) await pauses.decide(user, run, decision, 'elicitation')
  } else if (kind === 'question') {
    const pause = await pauses.get(user, run)
    const text = pause?.kind === 'question' && pause.fields ? JSON.stringify(content) : String(content.answer ?? '')
    await pauses.answer(user, run, action === 'accept' ? text : undefined)
  } else if (action === 'decline') await pauses.answer(user, run, undefined)
  return { action, isUnseen }
}
