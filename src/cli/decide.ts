import { LOCAL_CALLER } from '../common/caller.ts'
import type { Pauses } from '../gateway/types.ts'
import { type Approval, describePending, hasPlan, listRequests } from '../runs/review/plan.ts'
import type { Decision, Pause } from '../runs/types.ts'
import { askForm } from './ask-form.ts'
import { formatPause } from './format/pause.ts'
import { printStderr } from './terminal/output.ts'
import type { Prompt } from './terminal/prompt.ts'

const REPLIES: [RegExp, Decision][] = [
  [/^y(es)?$/i, 'approve'],
  [/^p(lan)?$/i, 'approve_plan'],
  [/^a(ll)?$/i, 'approve_similar'],
  [/^(no?)?$/i, 'decline'],
]

async function askDecision(prompt: Prompt, approval: Approval): Promise<Decision> {
  const total = listRequests(approval).length
  const yes = hasPlan(approval) ? `[p] all ${total}  [y] only ${describePending(approval)}` : '[y] yes'
  const list = total > 1 || approval.writes.length > 1 ? '  [l] list in full' : ''
  for (;;) {
    const reply = (await prompt(`Send? ${yes}  [a] yes to all like these in this run${list}  [N] no: `)) ?? ''
    if (/^l(ist)?$/i.test(reply)) printStderr(formatPause(approval))
    const decision = REPLIES.find(([pattern]) => pattern.test(reply))?.[1]
    if (decision) return decision
  }
}

async function askAnswer(prompt: Prompt, choices: string[] = []): Promise<string | undefined> {
  const label = choices.length > 0 ? `Choose from 1 to ${choices.length}` : 'Answer'
  for (;;) {
    const reply = await prompt(`${label} (Ctrl-D declines): `)
    if (reply === undefined || choices.length === 0) return reply
    const choice = choices.find((text) => text.toLowerCase() === reply.toLowerCase()) ?? choices[Number(reply) - 1]
    if (choice !== undefined) return choice
  }
}

export type Verdict = Decision | 'answer'

/** Returns undefined if the pause has expired or was already decided elsewhere. */
export async function recordDecision(pauses: Pauses, pause: Pause, decision: Decision): Promise<Verdict | undefined> {
  const { user } = LOCAL_CALLER
  const recorded =
    pause.kind === 'approval'
      ? pauses.decide(user, pause.run, decision, 'terminal')
      : pauses.answer(user, pause.run, undefined)
  return (await recorded) ? decision : undefined
}

/** Asks the user to settle an approval or a question that is already on screen, and records the reply. */
export async function askAndRecord(
  pauses: Pauses,
  pause: Exclude<Pause, { kind: 'sign-in' }>,
  prompt: Prompt,
): Promise<Verdict | undefined> {
  if (pause.kind === 'approval') return recordDecision(pauses, pause, await askDecision(prompt, pause))
  const answers = pause.fields && (await askForm(prompt, pause.fields))
  const answer = pause.fields ? answers && JSON.stringify(answers) : await askAnswer(prompt, pause.choices)
  if (answer === undefined) return recordDecision(pauses, pause, 'decline')
  return (await pauses.answer(LOCAL_CALLER.user, pause.run, answer)) ? 'answer' : undefined
}
