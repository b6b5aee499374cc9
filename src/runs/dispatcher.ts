import type { HostCall } from '../../sandbox/protocol.ts'
import { isSignInError, KeyholeError } from '../common/errors.ts'
import { Consent, createBinding, type RequestBinding, type Verdict } from '../policy/consent.ts'
import type { Ruling } from '../policy/policy.ts'
import { DECLINED_HINT } from './answer/hints.ts'
import { type Held, REDISPATCH, type RunContext, type Settled, settleWith, type Task } from './context.ts'
import { createFileTask } from './files/calls.ts'
import { type Download, extractSaveAs, sendAndSave } from './files/downloads.ts'
import type { OpenedFile } from './files/opened-file.ts'
import type { Lists, PageRequest } from './lists.ts'
import { createLookupTask } from './lookups.ts'
import {
  type ApiCall,
  describeRequest,
  EpochChanged,
  formatRequest,
  logRequest,
  type RunRequest,
  sendRequest,
  simulateRequest,
  toOutcome,
  UnrecordedWrite,
} from './requests.ts'
import type { RunClock } from './run-clock.ts'
import { SourceRefresher } from './source-refresher.ts'
import type { WriteReport } from './types.ts'

/** What a request needs besides being sent: a page to read, a file to save, or files to check first. */
interface Handling {
  page?: PageRequest
  download?: Download
  uploads: OpenedFile[]
}

const LOOKUPS_PER_CALL = 5

function deniedError(label: string, { rule }: Ruling): KeyholeError {
  const reason = rule ? `the rule "${rule.match}"` : 'this gateway, which allows no writes'
  return new KeyholeError('denied', `${label} is denied by ${reason}`, 'Do not work around it. Tell the user.')
}

function createLostResponseError({ method, url, status }: WriteReport): KeyholeError {
  const when = status === 'unknown' ? 'was on its way' : `had been answered with ${status}, so its response is lost`
  return new KeyholeError(
    'network_error',
    `The gateway stopped while ${method} ${url} ${when}, and it is never sent twice`,
  )
}

/**
 * Decides what happens to each call that a script makes, by applying the limits, the policy and the user's approvals.
 * It answers the call at once, holds it for a person, or returns a task for `EventLoop` to schedule.
 */
export class Dispatcher {
  readonly #context: RunContext
  readonly #clock: RunClock
  #cachedConsent: { consent: Consent; epochChanges: number } | undefined
  readonly #lists: Lists
  readonly #refresher: SourceRefresher
  readonly #planEndsAt: number
  #requests: number
  #lookups = 0

  constructor(context: RunContext, clock: RunClock, lists: Lists) {
    const { pauses, timeline } = context.journal
    this.#context = context
    this.#clock = clock
    this.#lists = lists
    this.#refresher = new SourceRefresher(context)
    this.#requests = timeline.length
    // Paging can take more requests after real writes than after simulated ones.
    this.#planEndsAt = timeline.length + 2 * (pauses.at(-1)?.plan?.calls ?? 0)
  }

  /** Reads the decisions from the journal again after a change of epoch, which voids approvals. */
  #getConsent(): Consent {
    const { pauses, planned, epochChanges } = this.#context.journal
    if (this.#cachedConsent?.epochChanges !== epochChanges)
      this.#cachedConsent = { consent: new Consent(pauses, planned), epochChanges }
    return this.#cachedConsent.consent
  }

  /** False once the plan's requests are all made, or the run has made so many others that it has clearly left it. */
  get isFollowingPlan(): boolean {
    return this.#getConsent().planRemaining > 0 && this.#requests <= this.#planEndsAt
  }

  /** `uploads` are the file handles among the call's arguments. An error thrown here is passed on to the script. */
  dispatch(id: number, call: Exclude<HostCall, { kind: 'timer' }>, uploads: OpenedFile[]): Settled | Held | Task {
    const context = this.#context
    const sent = context.journal.getWrite(id)
    if (sent) throw createLostResponseError(sent)
    if (call.kind === 'ask') return this.#dispatchQuestion(id, call)
    const loading = 'api' in call && this.#refresher.loadIfMissing(id, call.api)
    if (loading) return loading
    if ('path' in call || call.kind === 'nextPage') {
      return this.#refresher.refreshOnMismatch(id, call.api, () => this.#dispatchRequest(id, call, uploads))
    }
    const max = this.#getCallLimit() * LOOKUPS_PER_CALL
    if (++this.#lookups > max && !context.recorder) {
      const message = `A run may use catalog, results, recipes and files ${max} times (five times limits.calls)`
      throw new KeyholeError('limit_exceeded', message)
    }
    return call.kind === 'file' ? createFileTask(call, context) : createLookupTask(call, context)
  }

  #dispatchQuestion(id: number, { message, choices }: Extract<HostCall, { kind: 'ask' }>): Settled | Held {
    const { canAsk, journal } = this.#context
    const verdict = this.#getConsent().getVerdict(id)
    if (verdict?.text !== undefined) return settleWith(verdict.text)
    if (verdict?.decision === 'decline') throw new KeyholeError('declined', 'The user did not answer the question')
    if (!verdict && canAsk && !journal.start.dryRun)
      return { kind: 'question', message, choices, binding: { call: id } }
    const reason = journal.start.dryRun ? 'A dry run asks nothing' : 'This client cannot put a question to the user'
    const hint = 'Return the options, ask the user yourself, and put the answer in a new script.'
    throw new KeyholeError('cannot_ask', reason, hint)
  }

  #dispatchRequest(id: number, given: ApiCall, uploads: OpenedFile[]): Settled | Held | Task {
    const context = this.#context
    const { sources, policy } = context.services.snapshot()
    const source = sources.get(given.api)
    if (!source) return this.#blockUnknownApi(id, given.api)
    const { call, download } = extractSaveAs(given, context.files)
    const page = call.kind === 'request' ? undefined : this.#lists.findPage(id, call, source)
    const request = call.kind === 'request' ? source.prepare(call) : page && source.paging?.prepare(page.cursor)
    if (!request) throw new KeyholeError('invalid_request', 'There is no next page')

    const ruling = policy.judge(request, context.caller)
    const wantsJson = page !== undefined
    const { epochChanges } = context.journal
    const runRequest = {
      call: id,
      source,
      request,
      write: ruling.write,
      wantsJson,
      context,
      clock: this.#clock,
      epochChanges,
    }
    const verdict = this.#getConsent().getVerdict(id)
    // A request that a person has decided on was within the limit when it was put to them.
    const checkLimit = (): void => (verdict ? undefined : this.#checkCallLimit())
    if (ruling.action === 'deny' || verdict?.decision === 'decline') {
      checkLimit()
      return this.#refuse(runRequest, ruling)
    }
    // Once records may be missing, even an allowed write could be a repeat, so a person has to decide.
    const needsApproval = ruling.action === 'confirm' || (ruling.write && epochChanges > 0)
    const binding = needsApproval ? createBinding(id, request, source.baseUrl) : undefined
    const decision = binding && this.#useApproval(binding)
    if (decision !== 'approve_plan') checkLimit()
    const unapproved = decision ? undefined : binding
    if (unapproved && !context.isDry)
      return { kind: 'approval', binding: unapproved, request: describeRequest(runRequest) }

    this.#requests++
    context.recorder?.addRequest(runRequest, unapproved)
    if (context.isDry && (ruling.write || binding)) return simulateRequest(runRequest)
    if (ruling.write) context.journal.add({ type: 'queued', call: id })
    const task = this.#createSendTask(runRequest, { page, download, uploads })
    return decision === 'approve_plan' ? this.#exemptFromTimeLimit(task) : task
  }

  #getCallLimit(): number {
    return this.#context.services.snapshot().config.limits.calls + this.#getConsent().extraCalls
  }

  #checkCallLimit(): void {
    const limit = this.#getCallLimit()
    if (this.#requests < limit || this.#context.recorder) return
    const hint = 'Filter on the server, ask for larger pages, or split the work over several scripts.'
    throw new KeyholeError('limit_exceeded', `A run may make ${limit} API calls (limits.calls)`, hint)
  }

  #refuse(runRequest: RunRequest, ruling: Ruling): never {
    const label = formatRequest(runRequest.request)
    this.#requests++
    logRequest(runRequest, 'refused')
    if (this.#getConsent().getVerdict(runRequest.call)?.decision !== 'decline') throw deniedError(label, ruling)
    const outcome = runRequest.epochChanges > 0 ? 'but may already have been sent' : 'and not sent'
    throw new KeyholeError('declined', `${label} was declined, ${outcome}`, DECLINED_HINT)
  }

  /** Returns the decision that covers a request, if any, and records that it was used. */
  #useApproval(binding: RequestBinding): Verdict['decision'] | undefined {
    const { call, digest } = binding
    const found = this.#getConsent().findDecision(binding)
    const isDecidedForCall = found !== undefined && found !== 'approve_similar'
    const isPlanned = !isDecidedForCall && this.#getConsent().takeFromPlan(digest)
    const decision = isPlanned ? 'approve_plan' : found
    if (decision) this.#context.journal.add({ type: 'approved', call, ...(isPlanned && { digest }) })
    return decision
  }

  #createSendTask(runRequest: RunRequest, { page, download, uploads }: Handling): Task {
    const { source, request, write } = runRequest
    return {
      hasSideEffect: write || download !== undefined,
      perform: async (signals) => {
        try {
          if ((await this.#refresher.authorize(request.api, source, write, signals.halted)) === 'replaced') {
            this.#requests--
            return REDISPATCH
          }
          for (const upload of uploads) await upload.verify(signals.halted)
          if (download) return await sendAndSave(runRequest, download, signals)
          const response = await sendRequest(runRequest, signals)
          return page ? this.#lists.readPage(page, runRequest, response) : { outcome: toOutcome(request, response) }
        } catch (error) {
          return this.#holdOrThrow(runRequest, error)
        }
      },
    }
  }

  /** `runSeconds` then limits only the time between two planned requests. */
  #exemptFromTimeLimit({ hasSideEffect, perform }: Task): Task {
    return {
      hasSideEffect,
      perform: (signals) => this.#clock.exempt(perform(signals)).finally(() => this.#clock.resetLimit()),
    }
  }

  #holdOrThrow(runRequest: RunRequest, error: unknown): Held {
    const { call, source, request } = runRequest
    if (error instanceof EpochChanged) {
      return {
        kind: 'approval',
        binding: createBinding(call, request, source.baseUrl),
        request: describeRequest(runRequest),
      }
    }
    if (error instanceof UnrecordedWrite) return this.#blockOrThrow(call, error)
    // The user must also sign in if the API has just rejected a token that cannot be renewed.
    if (isSignInError(error) && !this.#context.journal.getWrite(call))
      return { kind: 'sign-in', api: request.api, binding: { call } }
    throw error
  }

  #blockUnknownApi(call: number, api: string): Held {
    const message = `The run calls the API ${api}, which is not in this gateway's configuration`
    const hint = `It needs a gateway that serves ${api}. If that API is gone for good, tell the user.`
    return this.#blockOrThrow(call, new KeyholeError('unknown_operation', message, hint))
  }

  /** A resumable run keeps the call open, because an agent that is told of a failure would make the call again. */
  #blockOrThrow(call: number, cause: KeyholeError): Held {
    const { published, journal } = this.#context
    if (!published || journal.dropped) throw cause
    return { kind: 'blocked', failure: cause.toFailure(), binding: { call } }
  }
}
