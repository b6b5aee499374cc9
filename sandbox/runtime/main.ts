import type { Runtime, RuntimeTurn, ScriptFailure } from '../protocol.ts'
import { checkSize, deliverOutcome, endTurn, limitValues, turn } from './calls.ts'
import { advanceClock } from './clock.ts'
import { flushLogs } from './console.ts'
import { toScriptFailure } from './errors.ts'
import { installCommonGlobals, installScriptGlobals } from './globals.ts'
import { type CallNative, connectNatives } from './natives.ts'
import { seedRandom } from './random.ts'
import { identifyRejection } from './rejections.ts'
import { countOpenRequests, lastResponse } from './responses.ts'
import { encodeResult } from './result.ts'
import { countUnawaited, lostFailures } from './tracked.ts'

/** Reading the wrong field can produce these results without any error, as `(body.data ?? []).length` does. */
const EMPTY = /^(0|\[\]|\{\})$/

let hasReturned = false

function fail(failure: ScriptFailure): void {
  turn.threw ??= failure
  turn.clues = { lastResponse: lastResponse(), unawaited: countUnawaited() }
}

async function runToEnd(main: () => Promise<unknown>): Promise<void> {
  try {
    const value = await main()
    const returned = await encodeResult(typeof value === 'function' ? await value() : value)
    checkSize('The result', returned.json.length, 'Return less: aggregate, filter, or pick the fields you need.')
    hasReturned = true
    turn.returned =
      value instanceof Uint8Array || value instanceof ArrayBuffer ? { ...returned, isBytes: true } : returned
    if (returned.blank) turn.clues = { lastResponse: lastResponse(), unawaited: countUnawaited() }
    else if (EMPTY.test(returned.json)) turn.clues = { lastResponse: lastResponse(), unawaited: countOpenRequests() }
  } catch (error) {
    fail(toScriptFailure(error))
  }
}

function takeTurn(rejected?: ScriptFailure): RuntimeTurn {
  turn.rejected = identifyRejection(rejected)
  const lost = hasReturned ? lostFailures() : []
  if (lost.length > 0) {
    const failure = toScriptFailure(lost[0])
    turn.threw ??= { ...failure, message: `A call that was never awaited failed: ${failure.message}` }
  }
  if (turn.threw || hasReturned) flushLogs()
  return endTurn()
}

/** Prepares a fresh context for one script. The script can reach neither `callNative` nor what this returns. */
export function boot(callNative: CallNative): Runtime {
  connectNatives(callNative)
  installCommonGlobals((error) => fail(toScriptFailure(error)))
  return {
    start(main, { seed, now, ...names }, valueBytes) {
      seedRandom(seed)
      advanceClock(now)
      limitValues(valueBytes)
      installScriptGlobals(names)
      void runToEnd(main)
    },
    deliver({ call, now, outcome }) {
      advanceClock(now)
      deliverOutcome(call, outcome)
    },
    takeTurn,
  }
}
