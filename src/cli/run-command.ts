import { CommanderError } from 'commander'
import { ConfigError, errorCode, errorMessage, KeyholeError } from '../common/errors.ts'
import type { CommandContext } from './context.ts'
import { createProgram } from './program.ts'
import { flush, printStderr, styled } from './terminal/output.ts'

function reportError(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2
  // Only a bug in Keyhole itself is worth a stack trace.
  const isBug = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError
  const [first = '', ...rest] = ((isBug && error.stack) || errorMessage(error)).split('\n')
  const hint = error instanceof KeyholeError && error.hint ? [error.hint] : []
  printStderr([[styled('red', 'Error: '), first], ...[...rest, ...hint].map((line) => `  ${line}`)])
  return error instanceof ConfigError ? 2 : 1
}

/** Runs the command that `process.argv` names, and ends the process. */
export async function runCommand(context: CommandContext): Promise<never> {
  // A reader such as `head` may close the pipe early (EPIPE), which is fine. Other errors, like a full disk, are not.
  let outputError: Error | undefined
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') outputError ??= new Error(`The output could not be written: ${error.message}`)
  })
  process.stderr.on('error', () => {})

  try {
    await createProgram(context).parseAsync()
    await flush()
    if (outputError) throw outputError
  } catch (error) {
    process.exitCode = reportError(error)
    await flush()
  }
  // Idle connections, or a spec that is still loading, must not keep a finished command alive.
  process.exit()
}
