import fs from 'node:fs'
import readline from 'node:readline'
import tty from 'node:tty'
import { clearProgress } from './progress.ts'

/** Puts a question to the person. Undefined when they end the input or interrupt. */
export type Prompt = (question: string) => Promise<string | undefined>

/** The keyboard, also where stdin is a piped script. What comes down a pipe is never taken for a person's answer. */
function openKeyboard(stdinIsTaken: boolean): NodeJS.ReadableStream | undefined {
  if (!process.stderr.isTTY) return undefined
  if (process.stdin.isTTY && !stdinIsTaken) return process.stdin
  if (!stdinIsTaken) return undefined
  try {
    return new tty.ReadStream(fs.openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r'))
  } catch {
    return undefined
  }
}

/** Undefined where no person is at a terminal. */
export function openPrompt({
  stdinIsTaken = false,
  signal,
}: {
  stdinIsTaken?: boolean
  signal?: AbortSignal
} = {}): Prompt | undefined {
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
