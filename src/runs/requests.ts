import type { HostCall, ResponseOutcome } from '../../sandbox/protocol.ts'
import type { AuditEvent } from '../audit/events.ts'
import { KeyholeError, NotSentError } from '../common/errors.ts'
import { extend } from '../common/extend.ts'
import { clip } from '../common/values.ts'
import { CircuitOpenError } from '../net/circuit-breaker.ts'
import type { BodySink } from '../net/download.ts'
import type { PreparedRequest, SendOptions, Source, SourceResponse } from '../sources/types.ts'
import { cutToTokens } from './answer/cut.ts'
import { MASKED_HINT } from './answer/hints.ts'
import type { RunContext, Settled, TaskSignals } from './context.ts'
import { describeError, describeResponse, startRequestSpan } from './request-spans.ts'
import type { RunClock } from './run-clock.ts'
import type { PendingRequest } from './types.ts'

export type ApiCall = Extract<HostCall, { kind: 'request' | 'firstPage' | 'nextPage' }>

type Status = Extract<AuditEvent, { event: 'request' }>['status']

/** A write was not sent, because the store could not record it. */
export class UnrecordedWrite extends KeyholeError {}

/** A write was not sent, because the store may have lost records since the write was cleared. */
export class EpochChanged extends Error {}

export interface RunRequest {
  call: number
  source: Source
  request: PreparedRequest
  write: boolean
  wantsJson: boolean
  context: RunContext
  clock: RunClock
  /** The journal's `epochChanges` when the request was judged. */
  epochChanges: number
}

export const formatRequest = ({ method, path }: PreparedRequest): string => `${method} ${clip(path, 200)}`

/** Describes a request for the person who is asked to approve it. */
export function describeRequest({ source, request }: Pick<RunRequest, 'source' | 'request'>): PendingRequest {
  const { api, method, summary, shownBody: body } = request
  const { url, headers } = source.show(request)
  const op = request.op ?? formatRequest(request)
  const details = { ...(Object.keys(headers).length > 0 && { headers }), ...(body !== undefined && { body }) }
  return { api, op, summary, method, url, ...details }
}

export function toOutcome(request: PreparedRequest, response: SourceResponse): ResponseOutcome {
  const { status, headers, kind, body, failed = false, failedInBody, explanation, base64Items } = response
  const judgement = { failed, failedInBody, explanation }
  return {
    kind: 'response',
    api: request.api,
    request: formatRequest(request),
    op: request.op,
    status,
    headers,
    bodyKind: kind,
    body,
    base64Items,
    ...judgement,
  }
}

const markFailed = (response: SourceResponse | undefined): { failed?: true } =>
  response?.failed ? { failed: true } : {}

/** Adds a request to the run's timeline and the audit log. */
export function logRequest(
  runRequest: RunRequest,
  status: Status,
  start = runRequest.clock.elapsed,
  response?: SourceResponse,
): void {
  const { request, write, context } = runRequest
  const bytes = response?.body.length ?? 0
  const { api, method, url } = request
  const fields = { api, method, url, status, ...markFailed(response), write, ms: runRequest.clock.elapsed - start }
  context.journal.add({ type: 'request', entry: extend(fields, { url: clip(url, 500), start }), bytes })
  context.services.audit({
    event: 'request',
    user: context.caller.user,
    run: context.id,
    op: request.op,
    ...fields,
    ...(response?.failedInBody && { failedInBody: true }),
    bytes,
  })
}

function recordDoubts({ request: { api }, context: { journal } }: RunRequest, response: SourceResponse): void {
  for (const { text, topic } of response.warnings ?? []) journal.warn(text, topic)
  if (response.masked) journal.warn(MASKED_HINT, 'masked')
  if (response.session && journal.switchSession(api, response.session)) {
    const text = `The server ${api} was started or connected again during this run. If its earlier calls set something up there, such as a current database or page, the later ones ran without it.`
    journal.warn(text, 'session')
  }
}

/** A proxy gives these statuses when it has lost the API's answer, so the usual advice to try again would be harmful. */
function warnOfProxyFailure(response: SourceResponse): SourceResponse {
  if (![502, 504, 520, 524].includes(response.status)) return response
  const hint =
    'This may come from a proxy, and the write may have taken effect. Read the current state before sending it again.'
  return { ...response, explanation: { ...response.explanation, hint } }
}

async function send(runRequest: RunRequest, signal: AbortSignal, sink?: BodySink): Promise<SourceResponse> {
  const { source, request, write, wantsJson, context, clock } = runRequest
  const { caller, services } = context
  const checkRedirect = (next: PreparedRequest): void => {
    const ruling = services.snapshot().policy.judge(next, caller)
    if (ruling.action === 'allow' && !ruling.write) return
    const hint = ruling.action === 'deny' ? 'Tell the user.' : 'Call that path directly.'
    const message = `${formatRequest(request)} redirects to ${formatRequest(next)}, which is no plain read`
    throw new KeyholeError('denied', message, hint)
  }
  const exemptFromClock = (waiting: Promise<void>): void => void clock.exempt(waiting)
  const askUser = context.isDry ? undefined : context.ask
  const ask: SendOptions['ask'] = askUser && ((...question) => clock.exempt(askUser(request.api, ...question)))
  const intake = services.responses.createIntake(context, { call: runRequest.call, write, onWait: exemptFromClock })
  const start = clock.elapsed
  const span = startRequestSpan(source, request, context)
  const trace = span?.context ?? context.trace
  try {
    const options = {
      user: caller.user,
      write,
      wantsJson,
      signal,
      trace,
      sink,
      intake,
      checkRedirect,
      onRateLimit: exemptFromClock,
      ask,
    }
    const response = await source.send(request, options)
    span?.end(describeResponse(response))
    logRequest(runRequest, response.status, start, response)
    recordDoubts(runRequest, response)
    return write ? warnOfProxyFailure(response) : response
  } catch (error) {
    span?.end(describeError(error))
    const status = write && !(error instanceof NotSentError) ? 'unknown' : 'failed'
    logRequest(runRequest, error instanceof CircuitOpenError ? 'refused' : status, start)
    throw error
  }
}

/** A write is durable as `unknown` before it leaves, so that no crash can hide it or let it be sent again. */
async function sendWrite(runRequest: RunRequest, signals: TaskSignals, sink?: BodySink): Promise<SourceResponse> {
  const { call, request, context } = runRequest
  const { journal, services, caller, id } = context
  const target = { api: request.api, method: request.method, url: request.url }
  journal.add({ type: 'write', call, report: { ...target, status: 'unknown' } })
  try {
    await context.beforeWrite?.()
    await journal.writer.save()
    // The save may have reached a server that took over after the epoch was last read.
    await journal.recordEpoch()
    signals.halted.throwIfAborted()
    if (journal.epochChanges !== runRequest.epochChanges) throw new EpochChanged()
  } catch (error) {
    journal.retractWrite(call)
    if (!(error instanceof KeyholeError) || signals.halted.aborted) throw error
    const message = `${formatRequest(request)} was not sent, because it could not be recorded first. ${error.message}`
    throw new UnrecordedWrite('unavailable', message, error.hint)
  }
  services.audit({ event: 'sending', user: caller.user, run: id, op: request.op, ...target })
  try {
    const response = await send(runRequest, signals.abandoned, sink)
    journal.add({ type: 'write', call, report: { ...target, status: response.status, ...markFailed(response) } })
    return response
  } catch (error) {
    if (error instanceof NotSentError) journal.retractWrite(call)
    throw error
  }
}

export function sendRequest(runRequest: RunRequest, signals: TaskSignals, sink?: BodySink): Promise<SourceResponse> {
  return runRequest.write ? sendWrite(runRequest, signals, sink) : send(runRequest, signals.halted, sink)
}

/** Lists a request of a dry run among the writes, and gives the script `{}` for it. */
export function simulateRequest(runRequest: RunRequest): Settled {
  const { call, request, context } = runRequest
  const { api, method, url, shownBody } = request
  const { resultTokens } = context.services.snapshot().config.limits
  // Nobody sees the writes of a copy that looks ahead.
  const body = shownBody === undefined || context.recorder ? {} : { body: cutToTokens(shownBody, resultTokens) }
  context.journal.add({ type: 'write', call, report: { api, method, url, status: 'dry-run', ...body } })
  logRequest(runRequest, 'dry-run')
  const outcome = toOutcome(request, { status: 200, headers: {}, kind: 'json', body: Buffer.from('{}') })
  return { outcome: context.recorder ? { ...outcome, simulated: true } : outcome, isSimulatedWrite: runRequest.write }
}
