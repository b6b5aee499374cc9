import fs from 'node:fs'
import readline from 'node:readline'
import tty from 'node:tty'
import { clearProgress } from './progress.ts'

/** Asks the user a question. Resolves to undefined if they end the input or interrupt. */
export type Prompt = (question: string) => Promise<string | undefined>

/** Opens the keyboard, even if stdin carries the script. Piped input must never count as the user's answer. */
function openKeyboard(stdinIsTaken: boolean): NodeJS.ReadableStream | undefined {
  if (!process.stderr.isTTY) return undefined
  if (!stdinIsTaken) return process.stdin.isTTY ? process.stdin : undefined
  try {
    return new tty.ReadStream(fs.openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r'))
  } catch {
    return undefined
  }
}

/** Returns undefined if there is no terminal to ask on. */
export function openPrompt(stdinIsTaken = false, signal?: AbortSignal): Prompt | undefined {
  const input = openKeyboard(stdinIsTaken)
  if (!input) return undefined
  let lines: AsyncIterator<string> | undefined
  return async (question) => {
    clearProgress()
    process.stderr.write(question)
    // The terminal's own line editing is enough, and leaves Ctrl-C a signal.
    lines ??= readline.createInterface({ input, terminal: false, signal })[Symbol.asyncIterator]()
    const { done, value } = await lines.next()
    if (done) process.stderr.write('\n')
    return done ? undefined : value.trim()
  }
}
