import type { ScriptFailure } from '../protocol.ts'

const MOST_NEW_ERRORS = 100
const newErrors: CallError[] = []

/** Returns the first errors that were made since the last call. */
export const takeNewErrors = (): CallError[] => newErrors.splice(0)

/** A failure of Keyhole's own. Its `code` reaches the answer, unlike that of an error which the script made. */
export class CallError extends Error {
  code: string
  declare hint?: string

  constructor(code: string, message: string, hint?: string) {
    super(message)
    this.code = code
    if (hint) this.hint = hint
    if (newErrors.length < MOST_NEW_ERRORS) newErrors.push(this)
  }

  /** Points the stack at where the script made the call, which is long gone when the failure arrives. */
  from(site: Error): this {
    this.stack = `Error: ${this.message}\n${site.stack?.split('\n').slice(1).join('\n')}`
    return this
  }
}

const LONGEST_MESSAGE = 2000

function describeThrown(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.name === 'Error' ? thrown.message : `${thrown.name}: ${thrown.message}`
  return typeof thrown === 'string' ? thrown : (JSON.stringify(thrown) ?? String(thrown))
}

function readStackFrames(error: Error): string {
  return String(error.stack).slice(String(error.stack).lastIndexOf(error.message) + error.message.length)
}

export function toScriptFailure(thrown: unknown): ScriptFailure {
  try {
    const own = thrown instanceof CallError
    const text = String(describeThrown(thrown))
    return {
      code: own ? String(thrown.code) : 'script_error',
      message: text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE)}…` : text,
      hint: own && thrown.hint ? String(thrown.hint).slice(0, LONGEST_MESSAGE) : undefined,
      stack:
        thrown instanceof Error ? (thrown.message ? readStackFrames(thrown) : String(thrown.stack)).slice(0, 4000) : '',
    }
  } catch {
    return { code: 'script_error', message: 'The script threw a value that cannot be printed' }
  }
}
