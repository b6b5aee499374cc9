import { setTimeout as sleep } from 'node:timers/promises'
import { KeyholeError, NotSentError } from '../common/errors.ts'
import { extend } from '../common/extend.ts'
import { isErrorStatus } from '../common/success.ts'
import type { Limits } from '../config/schema.ts'
import { rejectsCredential } from './auth/rejection.ts'
import { type Signer, withDefaultHeaders } from './auth/signer.ts'
import { type Credential, isSameCredential } from './auth/types.ts'
import { type Attempt, CircuitBreaker } from './circuit-breaker.ts'
import type { BodySink } from './download.ts'
import { explainFailure, TransportError } from './errors.ts'
import type { Intake } from './intake.ts'
import { checkRedirect, redirectTarget, wireUrl } from './redirects.ts'
import { sendOnce } from './request.ts'
import { type DecodedResponse, readResponse } from './response/read.ts'
import { createPace } from './retries.ts'
import type { HttpRequest, HttpResponse } from './types.ts'

/** These headers say what to fetch but not who is asking, so they may follow a redirect to another origin. */
const HEADERS_FOR_ANYONE = /^(accept(-.*)?|range|if-.*|content-type)$/

export interface RequestOptions {
  user: string
  /** Names what is called, without ids, for the circuit breaker. The default is the method and the URL without its query. */
  operation?: string
  /** A write follows no redirect, and is retried only if the API refused it without acting on it. */
  write: boolean
  /** Decode JSON as JSON, whatever its media type. */
  wantsJson?: boolean
  signal: AbortSignal
  trace?: { traceparent: string; tracestate?: string }
  /** Takes the body of a successful response, with credentials masked. */
  sink?: BodySink
  /** Sets the pace at which a large response is read. */
  intake?: Intake
  /** Called with each wait for a rate limit. */
  onRateLimit?(waiting: Promise<void>): void
  /** Called before a redirect within the API is followed. Returns the URL to request, or throws to refuse. */
  onRedirect(next: HttpRequest): string
}

export interface FinalResponse extends DecodedResponse {
  /** The redirects that were followed, in order, with credentials masked. */
  redirects: URL[]
  /** The body went to the sink, and `body` is only its start. */
  saved?: boolean
}

/** Sends a request with credentials, retries and redirects, and resolves with the final response, whatever its status. */
export type HttpClient = (request: HttpRequest, options: RequestOptions) => Promise<FinalResponse>

/** The state of one request across its retries and redirects. */
interface RequestState extends RequestOptions {
  attempt: Attempt
  /** The tokens and signatures sent so far. */
  secrets: string[]
  /** Set by a redirect to another origin. From then on, no credentials are sent. */
  hasLeftOrigin: boolean
  /** A credential was masked in the body that went to the sink. */
  maskedSaved?: boolean
}

const nameRequest = ({ method, url }: HttpRequest): string => `${method} ${url.split('?')[0]}`

/** `origin` is that of the API's base URL. Credentials follow a redirect only there, or to the request's own origin. */
export function createHttpClient(origin: string | undefined, signer: Signer, limits: Limits): HttpClient {
  const pace = createPace()
  const breaker = new CircuitBreaker()

  async function authenticate(
    request: HttpRequest,
    state: RequestState,
    credential?: Credential,
  ): Promise<HttpRequest> {
    const { hasLeftOrigin, secrets, trace } = state
    if (hasLeftOrigin)
      return { ...request, headers: withDefaultHeaders(request.headers), connection: signer.connections.foreign }
    const { request: signed, secret } = await signer.sign(request, credential)
    if (secret && !secrets.includes(secret)) secrets.push(secret)
    const { headers } = signed
    if (trace && /^[\da-f]{2}(-[\da-f]+){3}$/.test(trace.traceparent)) {
      headers.traceparent = trace.traceparent
      if (trace.tracestate && /^[ -~]{1,512}$/.test(trace.tracestate)) headers.tracestate = trace.tracestate
    }
    return signed
  }

  function maskSink(state: RequestState): BodySink | undefined {
    const { sink, secrets, user } = state
    const onMasked = (): void => {
      state.maskedSaved = true
    }
    return sink && ((chunks) => sink(signer.mask(secrets, user).stream(chunks, onMasked)))
  }

  /** Replaces a rejected credential, and returns whether the request should be sent again with the new one. */
  async function renewForRetry(
    rejected: Credential,
    { status }: HttpResponse,
    { user, write }: RequestState,
  ): Promise<boolean> {
    const renewing = signer.getCredential?.(user, rejected)
    if (write && !isErrorStatus(status)) {
      // A body that reports a dead token may mean some other token, and the write may have taken effect all the same.
      // A failure to renew is left for the next call to report, because here it would say that nothing was sent.
      await renewing?.catch(() => {})
      return false
    }
    return !isSameCredential((await renewing) ?? rejected, rejected)
  }

  /** Waits until the account has no rate limit. The credential is then fetched again, since it may have expired. */
  async function waitForAccount(state: RequestState): Promise<{ account: string; credential?: Credential }> {
    const { user, signal, hasLeftOrigin } = state
    for (;;) {
      const credential = hasLeftOrigin ? undefined : await signer.getCredential?.(user)
      const account = signer.identifyAccount(user, credential)
      const rateLimit = signal.aborted ? undefined : pace.waitForLimit(account, signal)?.catch(() => {})
      if (!rateLimit) return { account, credential }
      state.onRateLimit?.(rateLimit)
      await rateLimit
    }
  }

  /** Repeats a request while that is safe and may help. */
  async function sendWithRetries(request: HttpRequest, state: RequestState): Promise<HttpResponse> {
    const { user, write, signal, secrets } = state
    const retries = pace.retries()
    let refusal: HttpResponse | undefined
    let renewed = false
    for (let delay = 0; ; ) {
      // If the signal aborts a wait, `sendOnce` reports that.
      if (delay > 0) await sleep(delay, undefined, { signal }).catch(() => {})
      const { account, credential } = await waitForAccount(state)
      const outgoing = await authenticate(request, state, credential)
      let wait: number | undefined
      try {
        const response = await sendOnce(outgoing, limits, { signal, sink: maskSink(state), intake: state.intake })
        breaker.recordAnswer()
        credential?.cookies?.store(request.url, response.setCookies ?? [])
        if (credential && !renewed && rejectsCredential(response, credential)) {
          renewed = true
          if (await renewForRetry(credential, response, state)) wait = 0
        } else wait = retries.afterResponse(response, write, account)
        if (wait === undefined) return response
        refusal = response
      } catch (error) {
        if (!(error instanceof TransportError)) throw error
        if (error.answered) breaker.recordAnswer()
        if (error.passing && !signal.aborted && !(write && error.sent)) wait = retries.afterFault()
        if (wait === undefined && error.timedOut) state.attempt.recordTimeout()
        // If the last attempt was never sent, the previous response says what happened to the write.
        if (wait === undefined && write && refusal && !error.sent) return refusal
        const failed = { what: nameRequest(request), write, limits, connection: outgoing.connection }
        if (wait === undefined) throw explainFailure(error, failed, signer.mask(secrets, user).text)
      }
      delay = wait
    }
  }

  async function followRedirect(
    from: HttpRequest,
    status: number,
    target: URL,
    firstOrigin: string,
    state: RequestState,
  ): Promise<HttpRequest> {
    const keepsBody = status >= 307 || from.method === 'HEAD' || (from.method === 'QUERY' && status !== 303)
    const method = keepsBody ? from.method : 'GET'
    const body = keepsBody ? from.body : undefined
    // A server may copy the credential from the query into the address that it sends us to.
    let url = signer.mask(state.secrets, state.user).text(wireUrl(target))
    if (target.origin === firstOrigin || target.origin === origin) {
      url = state.onRedirect({ method, url, headers: from.headers, body })
    } else state.hasLeftOrigin = true
    const headers = Object.entries(from.headers).filter(
      ([name]) => (!state.hasLeftOrigin || HEADERS_FOR_ANYONE.test(name)) && (keepsBody || name !== 'content-type'),
    )
    const publicOnly = await checkRedirect(new URL(from.url), target, from.publicOnly ?? false)
    return { method, url, headers: Object.fromEntries(headers), body, seconds: from.seconds, publicOnly }
  }

  return async (prepared, options) => {
    const attempt = breaker.begin(options.user, options.operation ?? signer.mask().text(nameRequest(prepared)))
    const state: RequestState = extend(options, { attempt, secrets: [], hasLeftOrigin: false })
    let request: HttpRequest = prepared
    const redirects: URL[] = []
    for (let hops = 0; ; hops++) {
      try {
        const response = await sendWithRetries(request, state)
        const target = options.write ? undefined : redirectTarget(response, request.url, hops)
        const mask = signer.mask(state.secrets, state.user)
        if (!target) {
          const decoded = await readResponse(response, mask, options.wantsJson)
          return extend(decoded, { masked: decoded.masked || state.maskedSaved, saved: response.saved, redirects })
        }
        redirects.push(new URL(target.origin + mask.text(target.pathname + target.search + target.hash)))
        request = await followRedirect(request, response.status, target, new URL(prepared.url).origin, state)
      } catch (error) {
        // The request that was redirected did reach the API.
        if (hops > 0 && error instanceof NotSentError) throw new KeyholeError(error.code, error.message, error.hint)
        throw error
      }
    }
  }
}
