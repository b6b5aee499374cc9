import { setTimeout as sleep } from 'node:timers/promises'
import { isErrorStatus } from '../common/success.ts'
import { isRateLimit, readLimitHeader } from './rate-limits.ts'
import type { HttpResponse } from './types.ts'

const PASSING_STATUSES = new Set([408, 500, 502, 503, 504, 520, 521, 522, 523, 524, 529])
const FAULT_RETRIES = 3
const FAULT_BACKOFF_MS = 150
const LIMIT_RETRIES = 5
const MAX_TOTAL_REFUSALS = 30
const LIMIT_BACKOFF_MS = 300
const LONGEST_WAIT_MS = 120_000
const MOST_ACCOUNTS = 10_000

const backoff = (baseMs: number, tries: number): number => baseMs * 2 ** tries * (0.75 + Math.random() / 2)

/** Returns the delay that a response asks for, in milliseconds. */
function readRetryDelay(response: HttpResponse): number | undefined {
  const { headers } = response
  const isSpent = isRateLimit(response) && !Number(readLimitHeader(headers, 'remaining'))
  const reset = isSpent ? readLimitHeader(headers, 'reset') : undefined
  const asked = headers['retry-after'] ?? reset
  if (!asked) return undefined
  // Use the server's clock, so that clock skew does not matter.
  const now = Date.parse(headers.date ?? '') || Date.now()
  const number = Number(asked)
  // A number is a delay in seconds or, if too large for that, a time since 1970 in seconds or milliseconds.
  const time = Number.isNaN(number) ? Date.parse(asked) : number > 1e12 ? number : number * 1000
  const wait = number < 1e9 ? time : time - now
  return Number.isNaN(wait) ? undefined : Math.max(0, wait)
}

/** Repeats a request that is answered 429, for at most `seconds` in all, and returns the last response. */
export async function waitOutRateLimit(send: () => Promise<HttpResponse>, seconds: number): Promise<HttpResponse> {
  const deadline = performance.now() + seconds * 1000
  for (let refusals = 0; ; refusals++) {
    const response = await send()
    if (response.status !== 429 || refusals >= LIMIT_RETRIES) return response
    const wait = readRetryDelay(response) || backoff(LIMIT_BACKOFF_MS, refusals)
    if (performance.now() + wait > deadline) return response
    await sleep(wait, undefined, { ref: false })
  }
}

/** Counts one request's retries. Each method returns the delay in milliseconds, or undefined to give up. */
interface Retries {
  afterFault(): number | undefined
  /** `account` says whose allowance the request used. */
  afterResponse(response: HttpResponse, write: boolean, account: string): number | undefined
}

/** Shared by all the requests to one API, so that those of one account wait out its rate limit together. */
export interface Pace {
  /** Waits for the account's rate limit to end. Returns undefined if there is none. */
  waitForLimit(account: string, signal: AbortSignal): Promise<void> | undefined
  retries(): Retries
}

interface RateLimit {
  pausedUntil: number
  successes: number
}

async function waitOut(limit: RateLimit, signal: AbortSignal): Promise<void> {
  // The jitter keeps the waiting requests from all arriving in one instant.
  while (limit.pausedUntil > performance.now())
    await sleep(limit.pausedUntil - performance.now() + Math.random() * 100, undefined, { signal })
}

export function createPace(): Pace {
  /** Has only the accounts that were limited, with the most recent last. */
  const limits = new Map<string, RateLimit>()

  function trackLimit(account: string): RateLimit {
    const limit = limits.get(account) ?? { pausedUntil: 0, successes: 0 }
    limits.delete(account)
    limits.set(account, limit)
    const [oldest = account] = limits.keys()
    if (limits.size > MOST_ACCOUNTS) limits.delete(oldest)
    return limit
  }

  function retries(): Retries {
    let faults = 0
    let refusals = 0
    let totalRefusals = 0
    let successesSeen = 0
    const afterFault = (): number | undefined =>
      faults < FAULT_RETRIES ? backoff(FAULT_BACKOFF_MS, faults++) : undefined

    function afterRateLimit(limit: RateLimit, asked: number): number | undefined {
      // If other requests are getting through, this one will too, so start counting again.
      if (limit.successes > successesSeen) refusals = 0
      successesSeen = limit.successes
      if (refusals >= LIMIT_RETRIES || ++totalRefusals > MAX_TOTAL_REFUSALS) return undefined
      const wait = asked || backoff(LIMIT_BACKOFF_MS, refusals)
      limit.pausedUntil = Math.max(limit.pausedUntil, performance.now() + wait)
      refusals++
      return 0
    }

    function afterResponse(response: HttpResponse, write: boolean, account: string): number | undefined {
      if (!isErrorStatus(response.status)) {
        const limit = limits.get(account)
        if (limit) limit.successes++
        return undefined
      }
      const asked = readRetryDelay(response) ?? 0
      if (asked > LONGEST_WAIT_MS) return undefined
      if (isRateLimit(response)) return afterRateLimit(trackLimit(account), asked)
      const wait = !write && PASSING_STATUSES.has(response.status) ? afterFault() : undefined
      return wait && Math.max(wait, asked)
    }
    return { afterFault, afterResponse }
  }

  function waitForLimit(account: string, signal: AbortSignal): Promise<void> | undefined {
    const limit = limits.get(account)
    return limit && limit.pausedUntil > performance.now() ? waitOut(limit, signal) : undefined
  }

  return { waitForLimit, retries }
}
