import type { ScriptFailure } from '../protocol.ts'
import { takeNewErrors, toScriptFailure } from './errors.ts'

const MOST_REMEMBERED = 200
const COMPARED_CHARACTERS = 1000

/** Only descriptions are kept from turn to turn, because an error holds a whole response. */
let known: ScriptFailure[] = []

const lastFrame = ({ stack = '' }: ScriptFailure): string => /script:\d+:\d+(?!.*script:)/s.exec(stack)?.[0] ?? ''

const isSameError = (a: ScriptFailure, b: ScriptFailure): boolean =>
  a.message.slice(0, COMPARED_CHARACTERS) === b.message.slice(0, COMPARED_CHARACTERS) && lastFrame(a) === lastFrame(b)

/**
 * The worker learns of an unhandled rejection through a copy that has only a message and a stack. This finds the
 * original among Keyhole's own errors, and restores its code and hint. It must be called at the end of every turn.
 */
export function identifyRejection(copy: ScriptFailure | undefined): ScriptFailure | undefined {
  const added = takeNewErrors()
  if (added.length > 0) known = [...known, ...added.map(toScriptFailure)].slice(-MOST_REMEMBERED)
  const original = copy && known.findLast((failure) => isSameError(failure, copy))
  return original ? { ...copy, code: original.code, hint: original.hint } : copy
}
