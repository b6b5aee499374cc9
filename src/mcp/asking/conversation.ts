import {
  type ElicitRequestParams,
  type ElicitResult,
  type InputRequiredResult,
  inputRequired,
  inputResponse,
} from '@modelcontextprotocol/server'
import { type Failure, KeyholeError, messageOf } from '../../common/errors.ts'
import { DECISIONS, type ExecuteInput, type RunOutcome } from '../../runs/types.ts'
import type { Exchange } from '../exchange.ts'
import { type Asked, recall, remember } from './asked.ts'
import { formFor } from './forms.ts'

/** A 2026 client gives up after ten rounds, and the agent would then never learn of the run. */
const MOST_ROUNDS = 8
const FORM_MS = 10 * 60_000
const REMINDER_MS = 5000
const KEY = 'keyhole'

type Reply = { action: ElicitResult['action']; content?: Record<string, unknown> }

/** Hands the person's reply to the pause that asked for it. A dismissed approval or sign-in stays open. */
async function deliver({ gateway, options }: Exchange, { run, kind }: Asked, reply: Reply): Promise<void> {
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

/** The agent sent code, so it would take "retry" to mean the code, whose earlier writes would then be sent again. */
function stillWaiting(run: string, { code, message }: Failure): RunOutcome {
  const hint = 'The run is not lost. In a few seconds, call execute with { resume: run }; do not resend the code.'
  return { answer: { status: 'error', error: { code, message, hint }, run } }
}

async function goOn(exchange: Exchange, asked: Asked, reply: Reply | undefined): Promise<RunOutcome> {
  try {
    if (reply) await deliver(exchange, asked, reply)
  } catch (error) {
    if (error instanceof KeyholeError) return stillWaiting(asked.run, error)
    throw error
  }
  // Accepting a URL only opens it: the sign-in itself is yet to come.
  const signingIn = asked.kind === 'sign-in' && reply?.action === 'accept'
  const outcome = await exchange.gateway.run({ resume: asked.run }, { ...exchange.options, reportPause: !signingIn })
  const { error, calls, writes } = outcome.answer
  return error?.code === 'unavailable' && !calls && !writes ? stillWaiting(asked.run, error) : outcome
}

/** A 2025 client is asked while the call stays open. The SDK could do that too, but answers its failures in plain text. */
async function askNow(exchange: Exchange, form: ElicitRequestParams): Promise<Reply | undefined> {
  const { request, closing, report, gateway } = exchange
  if (closing?.aborted) return undefined
  const withdrawal = new AbortController()
  const withdraw = (): void => withdrawal.abort()
  const reminder = report && setInterval(report, REMINDER_MS, 'Waiting for the user')
  for (const signal of [request.signal, closing]) signal?.addEventListener('abort', withdraw)
  try {
    return await request.send(
      { method: 'elicitation/create', params: form },
      { signal: withdrawal.signal, timeout: FORM_MS },
    )
  } catch (error) {
    request.signal.throwIfAborted()
    gateway.log('warn', 'The client did not answer an elicitation', { error: messageOf(error) })
    return undefined
  } finally {
    clearInterval(reminder)
    for (const signal of [request.signal, closing]) signal?.removeEventListener('abort', withdraw)
  }
}

/** A 2026 client is sent away with the form, and repeats the call with the reply. */
async function askLater(
  exchange: Exchange,
  asked: Asked,
  form: ElicitRequestParams,
): Promise<InputRequiredResult | undefined> {
  if (asked.round > MOST_ROUNDS) return undefined
  const requestState = await remember(exchange, asked).catch(() => undefined)
  if (!requestState) return undefined
  const request =
    form.mode === 'url' ? inputRequired.elicitUrl({ message: form.message, url: form.url }) : inputRequired.elicit(form)
  return inputRequired({ inputRequests: { [KEY]: request }, requestState })
}

/** Where the client did not settle a pause, the answer says on which page a person can. */
async function withPage({ urlFor, options, gateway }: Exchange, outcome: RunOutcome): Promise<RunOutcome> {
  const { answer, pause } = outcome
  if (!pause || pause.kind === 'question') return outcome
  try {
    const url = await urlFor(pause, options.caller)
    return { ...outcome, answer: answer.error ? { ...answer, error: { ...answer.error, url } } : { ...answer, url } }
  } catch (error) {
    // The agent still needs the run, which `keyhole approve` can decide.
    gateway.log('error', 'The approval page is not available', { error: messageOf(error) })
    return outcome
  }
}

/** Runs `input`, and puts each pause to the person behind the client, once. */
export async function runWithPerson(
  exchange: Exchange,
  input: ExecuteInput,
): Promise<RunOutcome | InputRequiredResult> {
  const { gateway, request, era, options } = exchange
  let asked = era === 'modern' ? await recall(exchange) : undefined
  const reply = inputResponse(request.inputResponses, KEY)
  let outcome = asked
    ? await goOn(exchange, asked, reply.kind === 'elicit' ? reply : undefined)
    : await gateway.run(input, options)
  while (outcome.pause && outcome.pause.run !== asked?.run) {
    const { run, kind } = outcome.pause
    const form = await formFor(exchange, outcome.pause).catch(() => undefined)
    if (!form) break
    asked = { run, kind, round: (asked?.round ?? 0) + 1 }
    if (era === 'modern') return (await askLater(exchange, asked, form)) ?? withPage(exchange, outcome)
    const given = await askNow(exchange, form)
    if (!given) break
    outcome = await goOn(exchange, asked, given)
  }
  // A resume of a pause that the client has no form for waits for the page, as it does in a client with no forms.
  if (!asked && options.reportPause && outcome.pause && outcome.pause.run === input.resume) {
    outcome = await gateway.run(input, { ...options, reportPause: false })
  }
  return withPage(exchange, outcome)
}
