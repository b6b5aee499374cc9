import { randomUUID } from 'node:crypto'
import { createRequire } from 'node:module'
import {
  type CallToolResult,
  Client,
  type ElicitResult,
  type InputRequiredResult,
  isInputRequiredResult,
  ProtocolError,
  type ReadResourceResult,
  type RequestOptions,
  type Tool as SdkTool,
} from '@modelcontextprotocol/client'
import { z } from 'zod'
import { NO_USER } from '../../common/caller.ts'
import { KeyholeError } from '../../common/errors.ts'
import { timerDelay } from '../../common/values.ts'
import type { Limits } from '../../config/schema.ts'
import { TransportError } from '../../net/errors.ts'
import type { Connector, Link, Negotiation } from './connector.ts'
import { createCannotAskError } from './errors.ts'
import { HttpRefusal } from './http-fetch.ts'
import { readAllPages } from './lists.ts'
import { type CallOptions, OpenCall } from './open-call.ts'
import { askUser, cancelQuestion } from './question.ts'
import type { Tool } from './tools.ts'
import { unwrapError } from './wire.ts'

const { version } = createRequire(import.meta.url)('keyhole-mcp/package.json') as { version: string }

/** How often a server may ask for more input within one call. */
const MAX_ROUNDS = 20
/** A server may ignore a cancellation, and then ask about a call this long after it was given up. */
const ABANDONED_MS = 10 * 60_000
const PING_MS = 5000
const SILENT = { debug() {}, info() {}, warn() {}, error() {} }

/** The further parameters of a call that is sent again with the user's answers. */
type Continuation = { inputResponses?: Record<string, ElicitResult>; requestState?: string }

export interface Answered<Result> {
  result: Result
  /** The server asked something that nobody was shown, and was told that the user had cancelled. */
  hasUnaskedQuestion: boolean
}

/** Another handshake would fail in the same way after one of these. */
const isConnectionFailure = (error: unknown): boolean =>
  error instanceof KeyholeError || error instanceof TransportError || error instanceof HttpRefusal

/** One connection to an MCP server, in either era of the protocol. It never sends a call twice by itself. */
export class Session {
  readonly id = randomUUID()
  readonly link: Link
  isClosed = false
  readonly #connector: Connector
  readonly #limits: Limits
  readonly #onToolsChanged: () => void
  readonly #calls = new Set<OpenCall>()
  /** When each user last gave up on a call. */
  readonly #abandonedAt = new Map<string, number>()
  #client: Client | undefined
  #lastUsedAt = performance.now()

  constructor(connector: Connector, user: string, limits: Limits, onToolsChanged: () => void) {
    this.#connector = connector
    this.#limits = limits
    this.#onToolsChanged = onToolsChanged
    this.link = connector.open(user)
  }

  get client(): Client {
    if (!this.#client) throw new Error('The session is not connected')
    return this.#client
  }

  /** The time since the server last answered, or 0 while a call is in flight. */
  get idleMs(): number {
    return this.#calls.size > 0 ? 0 : performance.now() - this.#lastUsedAt
  }

  /** Over HTTP, whether the server keeps state for this connection, which it may forget at any time. */
  get hasSessionId(): boolean {
    return this.#client?.transport?.sessionId !== undefined
  }

  get mayHoldState(): boolean {
    return this.#connector.isShared || this.hasSessionId
  }

  /** Shakes hands. If every era fails, this throws the error of the 2025 one, which says the most. */
  async connect(signal: AbortSignal): Promise<void> {
    let failure: unknown
    for (const negotiation of this.#connector.negotiations) {
      try {
        return await this.#shakeHands(negotiation, signal)
      } catch (thrown) {
        const error = unwrapError(thrown)
        if (isConnectionFailure(error) || signal.aborted || this.isClosed || this.link.describeEnd()) throw error
        if (negotiation.mode === 'legacy') failure = error
      }
    }
    throw failure
  }

  /** Whether the server still knows this session. An error in the protocol's own terms also shows that it does. */
  async isAlive(): Promise<boolean> {
    const error = await this.client.ping({ timeout: PING_MS }).then(() => undefined, unwrapError)
    this.#lastUsedAt = performance.now()
    return error === undefined || error instanceof ProtocolError
  }

  /** Returns the items of every page of a list, such as the `tools` of `tools/list`. */
  list(method: string, key: string, options: CallOptions): Promise<Answered<unknown[]>> {
    const page = z.looseObject({ nextCursor: z.string().nullish() })
    return this.#track(options, (_, requestOptions) =>
      readAllPages(key, this.#limits, (cursor) =>
        this.client.request({ method, params: cursor === undefined ? {} : { cursor } }, page, requestOptions),
      ),
    )
  }

  callTool(tool: Tool, args: Record<string, unknown>, options: CallOptions): Promise<Answered<CallToolResult>> {
    const params = { name: tool.name, arguments: args, ...(options.trace && { _meta: { ...options.trace } }) }
    // With a definition, the SDK never repeats the call. Without an output schema, it never rejects a result for its shape.
    const toolDefinition = { name: tool.name, inputSchema: tool.inputSchema } as SdkTool
    return this.#request(options, (more, requestOptions) =>
      this.client.callTool({ ...params, ...more }, { ...requestOptions, toolDefinition }),
    )
  }

  readResource(uri: string, options: CallOptions): Promise<Answered<ReadResourceResult>> {
    return this.#request(options, (more, requestOptions) =>
      this.client.request({ method: 'resources/read', params: { uri, ...more } }, requestOptions),
    )
  }

  async close(): Promise<void> {
    this.isClosed = true
    await this.link.close()
    await this.#client?.close()
  }

  async #shakeHands(versionNegotiation: Negotiation, signal: AbortSignal): Promise<void> {
    const client = new Client(
      { name: 'keyhole', title: 'Keyhole', version },
      {
        versionNegotiation,
        capabilities: { elicitation: { form: {} } },
        inputRequired: { autoFulfill: false },
        listChanged: { tools: { autoRefresh: false, debounceMs: 0, onChanged: this.#onToolsChanged } },
        logger: SILENT,
      },
    )
    client.setRequestHandler('elicitation/create', ({ params }, { mcpReq }) =>
      this.#routeQuestion(params, mcpReq.signal),
    )
    this.#client = client
    await client.connect(this.link.createTransport(), {
      signal,
      timeout: timerDelay(this.#limits.requestSeconds * 1000),
    })
    client.onclose = () => {
      this.isClosed = true
    }
  }

  /**
   * A question of the 2025 era does not name its call. It is shown only if all the calls that the server may be working
   * on are one user's, so that nobody sees or answers another's question.
   */
  async #routeQuestion(params: unknown, cancelled: AbortSignal): Promise<ElicitResult> {
    const calls = [...this.#calls].filter(({ user }) => user !== NO_USER)
    const abandoned = [...this.#abandonedAt].filter(([, time]) => performance.now() - time < ABANDONED_MS)
    const [user, another] = new Set([...calls.map(({ user }) => user), ...abandoned.map(([user]) => user)])
    if (user === undefined || another !== undefined) return cancelQuestion(calls)
    return askUser(params, calls, this.#connector.mask(user), cancelled)
  }

  /** In the 2026 era, a server asks by ending the call early. It is then sent again with the answers. */
  #request<Result>(
    options: CallOptions,
    send: (more: Continuation, requestOptions: RequestOptions) => Promise<Result | InputRequiredResult>,
  ): Promise<Answered<Result>> {
    return this.#track(options, async (call, requestOptions) => {
      let more: Continuation = {}
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const result = await send(more, { ...requestOptions, allowInputRequired: true })
        if (!isInputRequiredResult(result)) return result
        if (call.hasUnaskedQuestion) throw createCannotAskError()
        more = { requestState: result.requestState, inputResponses: {} }
        for (const [key, { method, params }] of Object.entries(result.inputRequests ?? {})) {
          if (method !== 'elicitation/create' || !call.ask) throw createCannotAskError()
          const answer = await askUser(params, [call], this.#connector.mask(call.user), call.signal)
          more.inputResponses = { ...more.inputResponses, [key]: answer }
        }
      }
      throw new KeyholeError('limit_exceeded', `The server asked for more input ${MAX_ROUNDS} times in one call.`)
    })
  }

  async #track<Result>(
    options: CallOptions,
    work: (call: OpenCall, requestOptions: RequestOptions) => Promise<Result>,
  ): Promise<Answered<Result>> {
    const call = new OpenCall(options, this.#limits.requestSeconds)
    const { signal } = call
    this.#calls.add(call)
    try {
      const result = await work(call, { signal, timeout: timerDelay(Infinity), onprogress: () => call.restartTimer() })
      return { result, hasUnaskedQuestion: call.hasUnaskedQuestion }
    } catch (error) {
      if (signal.aborted && call.user !== NO_USER) this.#abandonedAt.set(call.user, performance.now())
      throw signal.aborted ? signal.reason : unwrapError(error)
    } finally {
      this.#calls.delete(call)
      this.#lastUsedAt = performance.now()
      call.end()
    }
  }
}
