import type { Socket } from 'node:net'
import { readFrames } from '../../../sandbox/channel.ts'
import type { FromWorker, ToWorker, Turn } from '../../../sandbox/protocol.ts'
import { KeyholeError } from '../../common/errors.ts'
import { getMaxWorkerBytes, MemoryWatch } from './memory-watch.ts'
import { parseMessage, sendMessage } from './messages.ts'
import { spawnWorker } from './spawn.ts'

/** `killed` means that the worker was ended from outside, so its scripts are not to blame. */
export type Loss = 'crashed' | 'hung' | 'bloated' | 'stuck' | 'killed'

/** The worker ended before it answered. */
export class WorkerLost extends Error {
  readonly loss: Loss
  /** True if the worker only ever ran one script. Even a script that has ended may be the cause of a crash. */
  readonly alone: boolean

  constructor(loss: Loss, alone: boolean) {
    super(`the worker ${loss}`)
    this.loss = loss
    this.alone = alone
  }
}

/** The worker's memory grew by several times a script's limit during its turn. */
export class MemoryExceeded extends Error {
  /** True if the worker had no other script meanwhile, so that this one must be the cause. */
  readonly alone: boolean

  constructor(alone: boolean) {
    super('the worker grew too much during a turn')
    this.alone = alone
  }
}

const MB = 2 ** 20
const CHECK_EVERY_MS = 500
/** Silence is counted in checks rather than time, so that a stalled gateway does not blame its workers. */
const SILENT_CHECKS = { starting: 60, started: 12 }

type Step = Extract<ToWorker, { type: 'start' | 'event' }>

export type StepResult = { turn: Turn; heapBytes: number }

interface WaitingTurn {
  resolve(result: StepResult): void
  reject(error: Error): void
  onLong(): void
  memory: MemoryWatch
}

/** Talks to one worker process, and kills it if it hangs or uses too much memory. */
export class Worker {
  readonly #process = spawnWorker()
  /** Referenced only while a turn is owed, so that an idle worker does not keep a program from exiting. */
  readonly #output = this.#process.stdout as Socket
  /** Each run's memory limit, in MB. */
  readonly #runs = new Map<number, number>()
  /** The runs that could not be replayed if this worker were lost. */
  readonly #irreplaceable = new Set<number>()
  readonly #waiting = new Map<number, WaitingTurn>()
  readonly #watchdog = setInterval(() => this.#checkHeartbeat(), CHECK_EVERY_MS).unref()
  readonly #onLost: (loss: Loss) => void
  #started = false
  #silentChecks = 0
  #stderr = ''
  #peakAllowedMb = 0
  /** The largest memory limit of any run, which bounds the size of a turn. */
  #largestMb = 1
  #isRetired = false
  /** How many scripts it has started. */
  scripts = 0
  lost = false
  rss = 0
  readonly exited: Promise<void>

  constructor(onLost: (loss: Loss) => void) {
    this.#onLost = onLost
    readFrames(
      this.#process.stdout,
      (json, bytes) => this.#receive(parseMessage(json, bytes)),
      () => this.end('bloated'),
      () => this.#largestMb * 2 * MB,
    )
    // A failed write means that the process is exiting, which `close` reports.
    this.#process.stdin.on('error', () => {})
    this.#process.stderr.on('data', (chunk) => (this.#stderr = `${this.#stderr}${chunk}`.slice(-2000)))
    this.exited = new Promise((resolve) => {
      this.#process.on('error', (error) => {
        this.#stderr += `\n${error}`
        this.end('crashed')
        resolve()
      })
      this.#process.on('close', (_, signal) => {
        this.end(signal === 'SIGKILL' ? 'killed' : 'crashed')
        resolve()
      })
    })
    this.#keepAlive(false)
  }

  get load(): number {
    return this.#runs.size
  }

  /** Such a worker should be given no new script, since that script might crash it. */
  get hasUnreplayableRun(): boolean {
    return this.#irreplaceable.size > 0
  }

  isStepping(run: number): boolean {
    return this.#waiting.has(run)
  }

  reserveFor(run: number): void {
    if (this.#runs.has(run)) this.#irreplaceable.add(run)
  }

  /** Ends the worker as soon as its runs have finished. */
  retire(): void {
    this.#isRetired = true
    if (this.load === 0) this.end('killed')
  }

  warm(memoryMb: number): void {
    this.#send({ type: 'warm', memoryMb })
  }

  /** Starts a script, or gives it one event, and resolves with its turn. */
  step(message: Step, onLong: () => void): Promise<StepResult> {
    if (this.lost) return Promise.reject(new WorkerLost('killed', false))
    if (message.type === 'start') {
      this.scripts++
      this.#largestMb = Math.max(this.#largestMb, message.limits.memoryMb)
      this.#runs.set(message.run, message.limits.memoryMb)
    }
    return new Promise((resolve, reject) => {
      if (this.#waiting.size === 0) this.#output.ref()
      const memory = new MemoryWatch(this.#runs.get(message.run) ?? Infinity, this.rss)
      this.#waiting.set(message.run, { resolve, reject, onLong, memory })
      this.#send(message)
    })
  }

  stop(run: number, reason: Error): void {
    this.#takeWaiting(run)?.reject(reason)
    this.#irreplaceable.delete(run)
    if (!this.#runs.delete(run) || this.lost) return
    if (this.#isRetired && this.load === 0) this.end('killed')
    // This is deferred so that the run's answer is sent first.
    setImmediate(() => this.#send({ type: 'stop', run }))
  }

  end(loss: Loss): void {
    if (this.lost) return
    this.lost = true
    clearInterval(this.#watchdog)
    this.#keepAlive(true)
    this.#process.kill('SIGKILL')
    const error = this.#started || loss === 'killed' ? new WorkerLost(loss, this.scripts === 1) : this.#startupError()
    for (const { reject } of this.#waiting.values()) reject(error)
    this.#waiting.clear()
    this.#onLost(loss)
  }

  #startupError(): KeyholeError {
    const cause = /^.*(Error|bad option).*$/m.exec(this.#stderr)?.[0] ?? 'it gave no reason'
    const hint = 'Tell the user: the sandbox needs Node 24 or 26 and isolated-vm’s binary for it. search still works.'
    return new KeyholeError('unavailable', `The sandbox did not start: ${cause.trim()}`, hint)
  }

  #keepAlive(isNeeded: boolean): void {
    const { stdin, stdout, stderr } = this.#process
    for (const handle of [this.#process, ...([stdin, stdout, stderr] as Socket[])]) handle[isNeeded ? 'ref' : 'unref']()
  }

  #send(message: ToWorker): void {
    if (!this.lost) sendMessage(this.#process.stdin, message)
  }

  #receive(message: FromWorker): void {
    this.#started = true
    this.#silentChecks = 0
    if (message.type === 'stuck') this.end('stuck')
    else if (message.type === 'alive') this.#checkMemory(message)
    else if (message.type === 'long') this.#waiting.get(message.run)?.onLong()
    else this.#finishTurn(message.run, message)
  }

  #finishTurn(run: number, result: StepResult): void {
    const waiting = this.#takeWaiting(run)
    // A script that cannot be replayed cannot be tried on a worker of its own, so it gets the benefit of the doubt.
    const isSuspect = waiting?.memory.isExceeded && !result.turn.threw && !this.#irreplaceable.has(run)
    if (isSuspect) waiting.reject(new MemoryExceeded(false))
    else waiting?.resolve(result)
  }

  #takeWaiting(run: number): WaitingTurn | undefined {
    const waiting = this.#waiting.get(run)
    if (this.#waiting.delete(run) && this.#waiting.size === 0) this.#output.unref()
    return waiting
  }

  /** Freed memory returns slowly, so the allowance of the whole worker never shrinks. */
  #checkMemory({ rss, scripts }: Extract<FromWorker, { type: 'alive' }>): void {
    this.rss = rss
    for (const [run, { memory }] of this.#waiting) {
      memory.addSample(rss, scripts)
      if (memory.isAlone && memory.isExceeded) this.#takeWaiting(run)?.reject(new MemoryExceeded(true))
    }
    let allowedMb = 0
    for (const memoryMb of this.#runs.values()) allowedMb += memoryMb
    this.#peakAllowedMb = Math.max(this.#peakAllowedMb, allowedMb)
    if (rss > getMaxWorkerBytes(this.#peakAllowedMb)) this.end('bloated')
  }

  #checkHeartbeat(): void {
    this.#silentChecks = this.#waiting.size > 0 ? this.#silentChecks + 1 : 0
    if (this.#silentChecks > SILENT_CHECKS[this.#started ? 'started' : 'starting']) this.end('hung')
  }
}
