import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { getDefaultEnvironment } from '@modelcontextprotocol/client/stdio'
import spawnCommand from 'cross-spawn'
import { errorCode, errorMessage } from '../../common/errors.ts'
import { waitAtMost } from '../../common/timers.ts'
import type { McpCommand } from '../../config/schema.ts'

const IS_WINDOWS = process.platform === 'win32'
/** How long a server gets to end by itself, first after its input has closed and then after SIGTERM. */
const GRACE_MS = 500
const STDERR_KEPT = 8192
/** Its input closes when the gateway ends, even by SIGKILL. It then ends the process group that it was given. */
const WATCHDOG_SCRIPT = 'read _; kill -s TERM -- "-$1" && sleep 1 && kill -s KILL -- "-$1"'

function startWatchdog(group: number): ChildProcess {
  const args = ['-c', WATCHDOG_SCRIPT, 'keyhole-watchdog', String(group)]
  const watchdog = spawn('/bin/sh', args, { stdio: ['pipe', 'ignore', 'ignore'], detached: true })
  // Without a shell there is no watchdog, and a server is only told that its input has ended.
  return watchdog.on('error', () => {})
}

function describeStartFailure(error: unknown, { cwd }: McpCommand): string {
  if (errorCode(error) !== 'ENOENT') return `could not be started (${errorCode(error) ?? errorMessage(error)})`
  return cwd && !fs.existsSync(cwd)
    ? `cannot run in ${cwd}, which does not exist`
    : "was not found on the gateway's PATH"
}

/** A server's process, in a process group of its own, because launchers such as `npx` start the server as a grandchild. */
export class ServerProcess {
  readonly child: ChildProcessWithoutNullStreams
  /** Resolves once the process has ended, and its output has been read. */
  readonly ended: Promise<void>
  /** How it ended, as in "npx exited with status 1". */
  ending: string | undefined
  /** The end of what it has written to stderr. */
  stderr = ''
  readonly #watchdog: ChildProcess | undefined

  constructor(settings: McpCommand) {
    const { command, args, env, cwd } = settings
    const options = { cwd, env: { ...getDefaultEnvironment(), ...env }, detached: !IS_WINDOWS, windowsHide: true }
    const child = spawnCommand(command, args, options) as ChildProcessWithoutNullStreams
    this.child = child
    this.#watchdog = child.pid && !IS_WINDOWS ? startWatchdog(child.pid) : undefined
    // A failed write means that the process has ended, which is reported below.
    child.stdin.on('error', () => {})
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.stderr = (this.stderr + text).slice(-STDERR_KEPT)
    })
    const closed = new Promise((resolve) => child.once('close', resolve))
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(describeStartFailure(error, settings)))
      child.once('exit', (code, signal) => resolve(signal ? `was ended by ${signal}` : `exited with status ${code}`))
    }).then(async (ending) => {
      this.ending = `${path.basename(command)} ${ending}`
      // Its own children may outlive it, and may still be writing its output.
      await waitAtMost(closed, GRACE_MS)
      this.#signalGroup('SIGKILL')
      this.#watchdog?.kill('SIGKILL')
    })
  }

  /** Asks the server to end, as the protocol prescribes, and then makes it. */
  async stop(): Promise<void> {
    this.child.stdin.end()
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      await waitAtMost(this.ended, GRACE_MS)
      if (!this.ending) this.#signalGroup(signal)
    }
    await this.ended
  }

  #signalGroup(signal: NodeJS.Signals): void {
    const { pid } = this.child
    if (pid === undefined) return
    try {
      if (!IS_WINDOWS) process.kill(-pid, signal)
      else if (!this.ending)
        spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true }).on('error', () => {})
    } catch {
      // The group has no process left.
    }
  }
}
