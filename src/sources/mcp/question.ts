import type { ElicitResult } from '@modelcontextprotocol/client'
import type { Mask } from '../../net/auth/masking.ts'
import { parseForm } from './forms.ts'
import { maskStrings } from './mask-strings.ts'
import type { OpenCall } from './open-call.ts'

/**
 * Puts a server's question to the user, and gives the reply for the server. `calls` are all those that may have caused
 * it. Their time limits wait for it, and it is withdrawn once they have all ended, or if `cancelled` aborts.
 */
export async function askUser(
  params: unknown,
  calls: OpenCall[],
  mask: Mask,
  cancelled?: AbortSignal,
): Promise<ElicitResult> {
  const form = parseForm(maskStrings(params, mask))
  const ask = calls.findLast((call) => call.ask)?.ask
  if (!form || !ask) return cancelQuestion(calls)
  const withdrawal = new AbortController()
  void Promise.all(calls.map(({ ended }) => ended)).then(() => withdrawal.abort())
  const asking = ask(form, cancelled ? AbortSignal.any([withdrawal.signal, cancelled]) : withdrawal.signal)
  for (const call of calls) call.holdTimerFor(asking)
  try {
    const content = await asking
    return content ? { action: 'accept', content } : { action: 'decline' }
  } catch {
    return cancelQuestion(calls)
  }
}

/** Marks the calls, so that their results do not pass for those of a question that the user saw. */
export function cancelQuestion(calls: OpenCall[]): ElicitResult {
  for (const call of calls) call.hasUnaskedQuestion = true
  return { action: 'cancel' }
}
