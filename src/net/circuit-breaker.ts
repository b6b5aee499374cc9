import { NotSentError } from '../common/errors.ts'

const TIMEOUTS_TO_OPEN = 5
const OPEN_MS = 30_000
/** Timeouts this far apart are not taken for one outage. */
const FORGET_MS = 10 * 60_000
/** Once this many users, or operations, have timed out, the others are expected to as well. */
const WIDESPREAD = 3

/** A call was not made, because it would most likely have timed out. */
export class CircuitOpenError extends NotSentError {}

export interface Attempt {
  /** The server sent nothing at all in the time allowed. */
  recordTimeout(): void
}

/** The timeouts since the server last answered. */
interface Outage {
  timeouts: number
  lastAt: number
  users: Set<string>
  operations: Set<string>
}

const covers = (affected: Set<string>, name: string): boolean => affected.has(name) || affected.size >= WIDESPREAD

/**
 * Fails calls to one server at once while it keeps timing out. It refuses only the users and operations that have timed
 * out, unless many have, so that one slow operation cannot switch a healthy server off. Any answer ends the outage.
 * After the wait every call is tried again, since a single trial would fail the calls that are made beside it.
 */
export class CircuitBreaker {
  #outage: Outage | undefined
  #answers = 0

  /** Call this before anything is sent. `operation` must hold no ids. Throws `CircuitOpenError`. */
  begin(user: string, operation: string): Attempt {
    this.#throwIfOpen(user, operation)
    const answersBefore = this.#answers
    return {
      recordTimeout: () => {
        // A server that answered other calls in the meantime is not down.
        if (this.#answers === answersBefore) this.#addTimeout(user, operation)
      },
    }
  }

  /** The server answered, even if with an error. */
  recordAnswer(): void {
    this.#answers++
    this.#outage = undefined
  }

  #addTimeout(user: string, operation: string): void {
    const now = performance.now()
    if (!this.#outage || now - this.#outage.lastAt > FORGET_MS)
      this.#outage = { timeouts: 0, lastAt: now, users: new Set(), operations: new Set() }
    const outage = this.#outage
    outage.timeouts++
    outage.lastAt = now
    if (!covers(outage.users, user)) outage.users.add(user)
    if (!covers(outage.operations, operation)) outage.operations.add(operation)
  }

  #throwIfOpen(user: string, operation: string): void {
    if (!this.#outage) return
    const { timeouts, lastAt, users, operations } = this.#outage
    const seconds = Math.ceil((lastAt + OPEN_MS - performance.now()) / 1000)
    if (seconds <= 0 || timeouts < TIMEOUTS_TO_OPEN || !covers(users, user) || !covers(operations, operation)) return
    throw new CircuitOpenError(
      'network_error',
      `${operation} was not sent, because the last ${timeouts} calls to this API timed out. It is tried again in ${seconds} s.`,
      `Wait ${seconds} s and call it again, or tell the user that the API does not answer.`,
    )
  }
}
