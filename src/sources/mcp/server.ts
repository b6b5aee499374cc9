import { type KeyholeError, NotSentError } from '../../common/errors.ts'
import { timerDelay } from '../../common/values.ts'
import type { Limits } from '../../config/schema.ts'
import { CircuitBreaker } from '../../net/circuit-breaker.ts'
import { TOO_SLOW } from '../../net/errors.ts'
import type { Connector } from './connector.ts'
import { describeServer } from './describe-server.ts'
import { explainConnectFailure } from './errors.ts'
import { maskStrings } from './mask-strings.ts'
import { Session } from './session.ts'
import { mergeTools, type ServerDescription } from './tools.ts'

/** A session over HTTP is checked before a call if it has been idle this long, because no call may be sent twice. */
const CHECK_AFTER_MS = 1000
const LIST_AGAIN_MS = 60_000
const MAX_IDLE_MS = 30 * 60_000
/** A failure to connect is repeated this long, so that a loop does not start a broken server again and again. */
const REMEMBER_FAILURE_MS = 1000

interface Connection {
  session: Session
  /** Resolves once the session is connected, and has no check or listing in progress. */
  ready: Promise<void>
  description?: ServerDescription
  listedAt?: number
  /** A listing waits in `ready` and has not begun, so further notices of a change need none of their own. */
  isListingQueued?: boolean
}

/**
 * One MCP server: a process that all users share, or a session over HTTP for each. Connections are made when they are
 * first needed, and made again after they end.
 */
export class McpServer {
  readonly connector: Connector
  readonly limits: Limits
  readonly breaker = new CircuitBreaker()
  readonly #onDescribed: (description: ServerDescription) => void
  readonly #connections = new Map<string, Connection>()
  /** The session that each user's last call went through, if it could hold state. */
  readonly #lastUsed = new Map<string, string>()
  readonly #closing = new Set<Promise<void>>()
  #isClosed = false

  /** `onDescribed` is called after every listing of the tools, whether or not they have changed. */
  constructor(connector: Connector, limits: Limits, onDescribed: (description: ServerDescription) => void) {
    this.connector = connector
    this.limits = limits
    this.#onDescribed = onDescribed
  }

  /** Resolves once this user has a working session, whose tools have been listed, with `verify` just now. Throws `NotSentError`. */
  async connect(user: string, verify = false): Promise<void> {
    const known = this.#findConnection(user)
    if (known && !this.connector.isShared) known.ready = known.ready.then(() => this.#check(known, user, verify))
    await known?.ready
    if (!known || known.session.isClosed) await (this.#findConnection(user) ?? this.#open(user)).ready
  }

  /** Lists the tools again, connecting first if need be. */
  async refresh(user: string): Promise<void> {
    const before = this.#findConnection(user)
    await this.connect(user)
    if (!before || before !== this.#findConnection(user)) return
    await before.ready
    await this.#listTools(before, user).catch((error: unknown) => {
      throw this.#explain(error, user, before.session)
    })
  }

  /** Returns the session that `connect` has made ready, and whether it has replaced one that held this user's state. */
  takeSession(user: string): { session: Session; isReplacement: boolean } {
    const connection = this.#findConnection(user)
    if (!connection?.description || connection.session.isClosed) {
      throw new NotSentError(
        'network_error',
        'The connection to the server ended just before this call.',
        'Nothing was sent. Try again.',
      )
    }
    const { session } = connection
    const last = this.#lastUsed.get(user)
    const isReplacement = last !== undefined && last !== session.id
    if (session.mayHoldState) this.#lastUsed.set(user, session.id)
    else this.#lastUsed.delete(user)
    return { session, isReplacement }
  }

  /** Ends a session, so that the next call makes a new one. */
  drop(session: Session): void {
    const closing = session
      .close()
      .catch(() => {})
      .finally(() => this.#closing.delete(closing))
    this.#closing.add(closing)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    for (const { session } of this.#connections.values()) this.drop(session)
    await Promise.all(this.#closing)
  }

  #toKey(user: string): string {
    return this.connector.isShared ? '' : user
  }

  /** A connection that has just failed is still found, so that its failure is repeated. */
  #findConnection(user: string): Connection | undefined {
    const connection = this.#connections.get(this.#toKey(user))
    return connection?.description && connection.session.isClosed ? undefined : connection
  }

  #open(user: string): Connection {
    if (this.#isClosed) throw new NotSentError('unavailable', 'The server has been stopped.', 'Try again.')
    this.#dropIdleSessions()
    const key = this.#toKey(user)
    const session = new Session(this.connector, user, this.limits, () => this.#followChange(connection, user))
    const deadline = new AbortController()
    const timer = setTimeout(() => deadline.abort(TOO_SLOW), timerDelay(this.limits.requestSeconds * 1000))
    const ready = session
      .connect(deadline.signal)
      .finally(() => clearTimeout(timer))
      .then(() => this.#listTools(connection, user))
      .catch((error: unknown) => {
        const failure = this.#explain(error, user, session)
        const forget = (): unknown => this.#connections.get(key) === connection && this.#connections.delete(key)
        if (failure.code === 'auth_required') forget()
        else setTimeout(forget, REMEMBER_FAILURE_MS).unref()
        this.drop(session)
        throw failure
      })
    const connection: Connection = { session, ready }
    this.#connections.set(key, connection)
    return connection
  }

  /** Over HTTP, a server may forget a session or change its tools without a word. A session that fails is dropped. */
  async #check(connection: Connection, user: string, verify: boolean): Promise<void> {
    const { session, listedAt = 0 } = connection
    if (session.isClosed) return
    if (verify || performance.now() - listedAt > LIST_AGAIN_MS) await this.#listOrDrop(connection, user)
    else if (session.hasSessionId && session.idleMs > CHECK_AFTER_MS && !(await session.isAlive())) this.drop(session)
  }

  #listOrDrop(connection: Connection, user: string): Promise<void> {
    return this.#listTools(connection, user).catch(() => this.drop(connection.session))
  }

  #explain(error: unknown, user: string, { link }: Session): KeyholeError {
    return explainConnectFailure(error, { connector: this.connector, link, user, limits: this.limits })
  }

  /** Later calls wait for the new list, so that none is judged by a definition that the server has withdrawn. */
  #followChange(connection: Connection, user: string): void {
    if (connection.isListingQueued) return
    connection.isListingQueued = true
    connection.ready = connection.ready.then(() => {
      connection.isListingQueued = false
      return this.#listOrDrop(connection, user)
    })
    connection.ready.catch(() => {})
  }

  async #listTools(connection: Connection, user: string): Promise<void> {
    const description = maskStrings(await describeServer(connection.session, user), this.connector.mask(user))
    connection.description = description
    connection.listedAt = performance.now()
    const open = [...this.#connections.values()].filter(({ session }) => !session.isClosed)
    const others = open.flatMap((other) => (other !== connection && other.description) || [])
    // The newest list comes first, so that its definitions win.
    this.#onDescribed({ ...description, tools: mergeTools([description, ...others].map(({ tools }) => tools)) })
  }

  #dropIdleSessions(): void {
    for (const [key, { session, description }] of this.#connections) {
      if (!description || (!session.isClosed && session.idleMs < MAX_IDLE_MS)) continue
      this.#connections.delete(key)
      this.drop(session)
    }
  }
}
