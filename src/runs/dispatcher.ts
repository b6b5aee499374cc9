import type { HostCall } from '../../sandbox/protocol.ts'
import { KeyholeError } from '../common/errors.ts'
import { Consent, createBinding } from '../policy/consent.ts'
import type { Ruling } from '../policy/policy.ts'
import { cutToTokens } from './answer/cut.ts'
import { type Held, type RunContext, type Settled, settleWith, type Task } from './context.ts'
import type { NextPage } from './journal/records.ts'
import { Lists } from './lists.ts'
import { createLookupTask } from './lookups.ts'
import { formatRequest, logRequest, type RunRequest, sendRequest, toOutcome, UnrecordedWrite } from './requests.ts'

type ApiCall = Extract<HostCall, { kind: 'request' | 'firstPage' | 'nextPage' }>

const LOOKUPS_PER_CALL = 5

function deniedError(label: string, { rule }: Ruling): KeyholeError {
  const reason = rule ? `the rule "${rule.match}"` : 'this gateway, which allows no writes'
  return new KeyholeError('denied', `${label} is denied by ${reason}`, 'Do not work around it. Tell the user.')
}

/**
 * Decides what happens to each call that a script makes, by applying the limits, the policy and the user's approvals.
 * It answers the call at once, holds it for a person, or returns a task for `EventLoop` to schedule.
 */
export class Dispatcher {
  readonly #context: RunContext
  readonly #elapsed: () => number
  readonly #consent: Consent
  readonly #lists: Lists
  #requests: number
  #lookups = 0

  constructor(context: RunContext, elapsed: () => number) {
    this.#context = context
    this.#elapsed = elapsed
    this.#consent = new Consent(context.journal.pauses)
    this.#lists = new Lists(context.journal)
    this.#requests = context.journal.timeline.length
  }

  setNextPage(call: number, nextPage: NextPage | undefined): void {
    if (nextPage) this.#lists.setNextPage(call, nextPage)
  }

  /** An error thrown here is passed on to the script. */
  dispatch(id: number, call: Exclude<HostCall, { kind: 'timer' }>): Settled | Held | Task {
    const { journal, services } = this.#context
    const sent = journal.getWrite(id)
    if (sent) {
      const message = `The gateway stopped while ${sent.method} ${sent.url} was on its way, and it is never sent twice`
      throw new KeyholeError('network_error', message)
    }
    if (call.kind === 'ask') return this.#dispatchQuestion(id, call)
    if ('path' in call || call.kind === 'nextPage') return this.#dispatchRequest(id, call)
    const max = services.snapshot().config.limits.calls * LOOKUPS_PER_CALL
    if (++this.#lookups <= max) return createLookupTask(call, this.#context)
    throw new KeyholeError('limit_exceeded', `A run may use catalog, results and recipes ${max} times`)
  }

  #dispatchQuestion(id: number, { message, choices }: Extract<HostCall, { kind: 'ask' }>): Settled | Held {
    const { canAsk, journal } = this.#context
    const verdict = this.#consent.getVerdict(id)
    if (verdict?.text !== undefined) return settleWith(verdict.text)
    if (verdict?.decision === 'decline') throw new KeyholeError('declined', 'The user did not answer the question')
    if (!verdict && canAsk && !journal.start.dryRun)
      return { kind: 'question', message, choices, binding: { call: id } }
    const reason = journal.start.dryRun ? 'A dry run asks nothing' : 'This client cannot put a question to the user'
    const hint = 'Return the options, ask the user yourself, and put the answer in a new script.'
    throw new KeyholeError('cannot_ask', reason, hint)
  }

  #dispatchRequest(id: number, call: ApiCall): Settled | Held | Task {
    const context = this.#context
    const { sources, policy, config } = context.services.snapshot()
    const source = sources.get(call.api)
    if (!source) return this.#blockUnknownApi(id, call.api)
    const page = call.kind === 'request' ? undefined : this.#lists.findPage(id, call, source)
    const request = call.kind === 'request' ? source.prepare(call) : page && source.paging?.prepare(page.cursor)
    if (!request) throw new KeyholeError('invalid_request', 'There is no next page')

    if (++this.#requests > config.limits.calls) {
      const hint = 'Filter on the server, ask for larger pages, or split the work over several scripts.'
      throw new KeyholeError('limit_exceeded', `A run may make ${config.limits.calls} API calls`, hint)
    }
    const ruling = policy.judge(request, context.caller)
    const wantsJson = page !== undefined
    const runRequest = { call: id, source, request, write: ruling.write, wantsJson, context, elapsed: this.#elapsed }
    const declined = this.#consent.getVerdict(id)?.decision === 'decline'
    if (ruling.action === 'deny' || declined) {
      logRequest(runRequest, 'refused')
      if (!declined) throw deniedError(formatRequest(request), ruling)
      const hint = 'Ask the user what they want instead.'
      throw new KeyholeError('declined', `${formatRequest(request)} was declined, and not sent`, hint)
    }
    if (context.journal.start.dryRun && (ruling.write || ruling.action === 'confirm')) {
      return this.#simulate(runRequest, config.limits.resultTokens)
    }
    const held = ruling.action === 'confirm' ? this.#holdUnlessApproved(runRequest) : undefined
    if (held) return held
    return {
      write: ruling.write,
      perform: async (signals) => {
        try {
          await source.authorize(context.caller.user)
          const response = await sendRequest(runRequest, signals)
          return page ? this.#lists.readPage(page, runRequest, response) : { outcome: toOutcome(request, response) }
        } catch (error) {
          return this.#holdOrThrow(runRequest, error)
        }
      },
    }
  }

  #holdUnlessApproved({ call, source, request }: RunRequest): Held | undefined {
    const binding = createBinding(call, request, source.baseUrl)
    if (this.#consent.covers(binding)) return undefined
    const { api, method, summary, shownBody: body } = request
    const { url, headers } = source.show(request)
    const op = request.op ?? formatRequest(request)
    const details = { ...(Object.keys(headers).length > 0 && { headers }), ...(body !== undefined && { body }) }
    return { kind: 'approval', binding, request: { api, op, summary, method, url, ...details } }
  }

  #holdOrThrow({ call, request }: RunRequest, error: unknown): Held {
    if (error instanceof UnrecordedWrite) return this.#blockOrThrow(call, error)
    // The user must also sign in if the API has just rejected a token that cannot be renewed.
    if (error instanceof KeyholeError && error.code === 'auth_required' && !this.#context.journal.getWrite(call))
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
    if (!published || !journal.hasAllEvents) throw cause
    return { kind: 'blocked', failure: cause.toFailure(), binding: { call } }
  }

  #simulate(runRequest: RunRequest, tokens: number): Settled {
    const { api, method, url, shownBody } = runRequest.request
    const body = shownBody === undefined ? {} : { body: cutToTokens(shownBody, tokens) }
    const report = { api, method, url, status: 'dry-run', ...body } as const
    this.#context.journal.add({ type: 'write', call: runRequest.call, report })
    logRequest(runRequest, 'dry-run')
    const emptyResponse = { status: 200, headers: {}, kind: 'json', body: Buffer.from('{}') } as const
    return { outcome: toOutcome(runRequest.request, emptyResponse) }
  }
}
