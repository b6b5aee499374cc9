import {
  type ElicitRequestParams,
  type ElicitResult,
  type InputRequiredResult,
  inputRequired,
  inputResponse,
} from '@modelcontextprotocol/server'
import { errorMessage, type Failure, KeyholeError } from '../../common/errors.ts'
import { DECISIONS, type ExecuteInput, type RunOutcome } from '../../runs/types.ts'
import type { CallContext } from '../call-context.ts'
import { buildElicitation } from './forms.ts'
import { type Elicitation, loadState, saveState } from './state.ts'

/** A 2026 client gives up after ten rounds, and the agent would then never learn of the run. */
const MAX_ROUNDS = 8
const FORM_TIMEOUT_MS = 10 * 60_000
const REMINDER_MS = 5000
const INPUT_KEY = 'keyhole'

type Reply = { action: ElicitResult['action']; content?: Record<string, unknown> }

/** Records the user's reply to a pause. If they only dismiss an approval or a sign-in, it stays open. */
async function recordReply({ gateway, options }: CallContext, { run, kind }: Elicitation, reply: Reply): Promise<void> {
  const { user } = options.caller
  const { action, content = {} } = reply
  if (kind === 'approval') {
    const chosen = action === 'accept' ? DECISIONS.find((decision) => decision === content.decision) : undefined
    const decision = action === 'decline' ? 'decline' : chosen
    if (decision) await gateway.pauses.decide(user, run, decision, 'elicitation')
  } else if (kind === 'question') {
    await gateway.pauses.answer(user, run, action === 'accept' ? String(content.answer ?? '') : undefined)
  } else if (action === 'decline') await gateway.pauses.answer(user, run, undefined)
}

/** Tells the agent to resume. If told to "retry", it would resend the code and so repeat the earlier writes. */
function reportStillWaiting(run: string, { code, message }: Failure): RunOutcome {
  const hint = 'The run is not lost. In a few seconds, call execute with { resume: run }; do not resend the code.'
  return { answer: { status: 'error', error: { code, message, hint }, run } }
}

async function resumeRun(call: CallContext, shown: Elicitation, reply: Reply | undefined): Promise<RunOutcome> {
  try {
    if (reply) await recordReply(call, shown, reply)
  } catch (error) {
    if (error instanceof KeyholeError) return reportStillWaiting(shown.run, error)
    throw error
  }
  // Accepting a URL only opens it, so the run must still wait for the sign-in itself.
  const signingIn = shown.kind === 'sign-in' && reply?.action === 'accept'
  const outcome = await call.gateway.run({ resume: shown.run }, { ...call.options, reportPause: !signingIn })
  const { error, calls, writes } = outcome.answer
  return error?.code === 'unavailable' && !calls && !writes ? reportStillWaiting(shown.run, error) : outcome
}

/** Asks a 2025 client while the call stays open. The SDK can do this too, but it reports failures as plain text. */
async function askLegacy(call: CallContext, form: ElicitRequestParams): Promise<Reply | undefined> {
  const { request, closing, sendProgress, gateway } = call
  if (closing?.aborted) return undefined
  const controller = new AbortController()
  const abort = (): void => controller.abort()
  const reminder = sendProgress && setInterval(sendProgress, REMINDER_MS, 'Waiting for the user')
  for (const signal of [request.signal, closing]) signal?.addEventListener('abort', abort)
  try {
    return await request.send(
      { method: 'elicitation/create', params: form },
      { signal: controller.signal, timeout: FORM_TIMEOUT_MS },
    )
  } catch (error) {
    request.signal.throwIfAborted()
    gateway.log('warn', 'The client did not answer an elicitation', { error: errorMessage(error) })
    return undefined
  } finally {
    clearInterval(reminder)
    for (const signal of [request.signal, closing]) signal?.removeEventListener('abort', abort)
  }
}

/** Ends the call with the form as its result. A 2026 client then repeats the call with the reply. */
async function askModern(
  call: CallContext,
  shown: Elicitation,
  form: ElicitRequestParams,
): Promise<InputRequiredResult | undefined> {
  if (shown.round > MAX_ROUNDS) return undefined
  const requestState = await saveState(call, shown).catch(() => undefined)
  if (!requestState) return undefined
  const request =
    form.mode === 'url' ? inputRequired.elicitUrl({ message: form.message, url: form.url }) : inputRequired.elicit(form)
  return inputRequired({ inputRequests: { [INPUT_KEY]: request }, requestState })
}

/** If the client did not settle a pause, adds the URL of the page on which the user can. */
async function withPageUrl({ urlFor, options, gateway }: CallContext, outcome: RunOutcome): Promise<RunOutcome> {
  const { answer, pause } = outcome
  if (!pause || pause.kind === 'question') return outcome
  try {
    const url = await urlFor(pause, options.caller)
    return { ...outcome, answer: answer.error ? { ...answer, error: { ...answer.error, url } } : { ...answer, url } }
  } catch (error) {
    // The agent still needs the run's id, so that the user can decide with `keyhole approve`.
    gateway.log('error', 'The approval page is not available', { error: errorMessage(error) })
    return outcome
  }
}

/** Runs `input`, and asks the client's user once about each pause. */
export async function runWithElicitation(
  call: CallContext,
  input: ExecuteInput,
): Promise<RunOutcome | InputRequiredResult> {
  const { gateway, request, era, options } = call
  let shown = era === 'modern' ? await loadState(call) : undefined
  const reply = inputResponse(request.inputResponses, INPUT_KEY)
  let outcome = shown
    ? await resumeRun(call, shown, reply.kind === 'elicit' ? reply : undefined)
    : await gateway.run(input, options)
  while (outcome.pause && outcome.pause.run !== shown?.run) {
    const { run, kind } = outcome.pause
    const form = await buildElicitation(call, outcome.pause).catch(() => undefined)
    if (!form) break
    shown = { run, kind, round: (shown?.round ?? 0) + 1 }
    if (era === 'modern') return (await askModern(call, shown, form)) ?? withPageUrl(call, outcome)
    const legacyReply = await askLegacy(call, form)
    if (!legacyReply) break
    outcome = await resumeRun(call, shown, legacyReply)
  }
  // If the client resumes a pause that it cannot show a form for, wait for the user to settle it on the page.
  if (!shown && options.reportPause && outcome.pause && outcome.pause.run === input.resume) {
    outcome = await gateway.run(input, { ...options, reportPause: false })
  }
  return withPageUrl(call, outcome)
}
