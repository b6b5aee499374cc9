import { type ExecFileException, execFile } from 'node:child_process'
import path from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { NotSentError } from '../../common/errors.ts'
import { MASKED } from '../../common/masked.ts'
import { timerDelay } from '../../common/values.ts'
import type { AuthOfType } from '../../config/schema.ts'
import { createMask } from './masking.ts'
import { listNamedSecrets } from './secrets.ts'

interface Outcome {
  error: ExecFileException | null
  stdout: string
  stderr: string
}

const MOST_OUTPUT_KB = 256
const STDERR_SHOWN = 500
/** A command may print a secret that Keyhole has never seen. Most are long runs of letters and digits. */
const LOOKS_GENERATED = /-----BEGIN [^-]*KEY-----[^-]*|[\w+=-]{20,}/g

/** Names only the program, because its arguments may hold a secret. */
export const nameCommand = ({ command: [program = ''] }: AuthOfType<'command'>): string =>
  `The credential command ${path.basename(program)}`

function describeEnding({ code, killed, signal }: ExecFileException, seconds: number): string {
  if (code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') return `printed more than ${MOST_OUTPUT_KB} KB`
  if (code === 'ENOENT') return "was not found on the gateway's PATH, or its folder does not exist"
  if (typeof code === 'string') return `could not be started (${code})`
  if (killed) return `did not finish within ${seconds} s (limits.requestSeconds)`
  return signal ? `was ended by ${signal}` : `exited with status ${code}`
}

/** Masks before it cuts, so that the cut cannot leave half of a secret. */
export function quoteStderr(stderr: string, secrets: readonly string[]): string {
  const text = createMask(secrets)
    .text(stripVTControlCharacters(stderr))
    .replace(LOOKS_GENERATED, (word) => (/\d/.test(word) ? MASKED : word))
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
  return text.length > STDERR_SHOWN ? `…${text.slice(-STDERR_SHOWN)}` : text
}

function execute({ command, cwd }: AuthOfType<'command'>, env: NodeJS.ProcessEnv, seconds: number): Promise<Outcome> {
  const [program = '', ...args] = command
  const limits = { timeout: timerDelay(Math.ceil(seconds * 1000)), maxBuffer: MOST_OUTPUT_KB * 1024 }
  const options = { ...limits, env, cwd, killSignal: 'SIGKILL', windowsHide: true } as const
  return new Promise((resolve) => {
    try {
      const child = execFile(program, args, options, (error, stdout, stderr) => resolve({ error, stdout, stderr }))
      child.stdin?.end()
    } catch (error) {
      // Node throws at once for some programs that it cannot start, such as a .cmd file on Windows.
      resolve({ error: error as ExecFileException, stdout: '', stderr: '' })
    }
  })
}

/** Runs a command without a shell or input, and returns what it printed. Throws `NotSentError`. */
export async function runCommand(
  auth: AuthOfType<'command'>,
  seconds: number,
  secrets: readonly string[],
): Promise<string> {
  const env = { ...process.env, ...auth.env }
  const { error, stdout, stderr } = await execute(auth, env, seconds)
  if (!error && stdout.trim()) return stdout.trim()
  // A command that fails late may have printed its token on both streams.
  const printed = stdout
    .slice(0, 10_000)
    .split(/\s+/, 20)
    .filter((word) => word.length >= 8)
  // Any value in `auth.env` may be a password, whatever its name.
  const given = Object.values(auth.env ?? {})
  const quoted = quoteStderr(stderr, [...secrets, ...listNamedSecrets(env), ...given, ...printed])
  const ending = error ? describeEnding(error, seconds) : 'printed no token'
  throw new NotSentError(
    'unavailable',
    `${nameCommand(auth)} ${ending}${quoted ? `: ${quoted}` : '.'}`,
    'Nothing was sent. Tell the user to run `auth.command` in a terminal: it may need them to sign in again.',
  )
}
