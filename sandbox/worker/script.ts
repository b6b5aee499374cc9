import type { FromWorker, RuntimeTurn, ScriptEvent, ScriptFailure, ScriptLimits, ScriptStart } from '../protocol.ts'
import { compileScript } from './compile.ts'
import { replaceSandbox, type Sandbox, takeSandbox } from './isolate.ts'
import { ScriptSyntaxError } from './parse.ts'

/** How long a disposed isolate may keep running before the worker reports itself as stuck. */
const STUCK_AFTER_MS = 1500
/** The processor time from which a turn counts as long. */
const LONG_TURN_MS = 50
const COPY = { arguments: { copy: true } } as const
const TAKE_TURN = { ...COPY, result: { copy: true }, timeout: 1000 } as const

/** Copies the body, because it is a view into the channel's buffer, which would otherwise enter the isolate whole. */
function copyForIsolate(event: ScriptEvent, body: Uint8Array): ScriptEvent<string | Uint8Array> {
  if (event.outcome.kind !== 'response') return event
  const { bodyKind } = event.outcome
  const own =
    bodyKind === 'bytes' ? new Uint8Array(body) : Buffer.from(body.buffer, body.byteOffset, body.length).toString()
  return { ...event, outcome: { ...event.outcome, body: own } }
}

function describeRejection(error: unknown): ScriptFailure {
  const { message, stack } = error instanceof Error ? error : { message: String(error), stack: '' }
  // The copy that leaves the isolate has no `code`. The runtime restores it at the end of the turn.
  return { code: 'script_error', message: message.slice(0, 2000), stack: stack?.slice(-4000) }
}

/** One script in one isolate. Each turn runs on the isolate's thread, so that the worker is free to enforce limits. */
export class Script {
  readonly #run: number
  readonly #limits: ScriptLimits
  readonly #send: (message: FromWorker) => void
  #sandbox: Sandbox | undefined
  #cpuAtStart = 0n
  /** The CPU time of the finished turns, and this script's share of the process's CPU time in the current turn. */
  #spentMs = 0
  #turnMs = 0
  #turnBeganAt = 0
  #busy = false
  #endedAt: number | undefined

  constructor(run: number, limits: ScriptLimits, send: (message: FromWorker) => void) {
    this.#run = run
    this.#limits = limits
    this.#send = send
  }

  get busy(): boolean {
    return this.#busy
  }

  /** This is false once the script has ended and its thread has stopped. */
  get needsWatching(): boolean {
    return this.#endedAt === undefined || this.#busy
  }

  async start({ code, ...script }: ScriptStart): Promise<void> {
    let source: string
    try {
      source = compileScript(code)
    } catch (error) {
      const line = error instanceof ScriptSyntaxError ? error.line : undefined
      return this.#fail({ ...describeRejection(error), code: 'syntax_error', stack: undefined, line })
    }
    const sandbox = takeSandbox(this.#limits.memoryMb)
    this.#sandbox = sandbox
    this.#cpuAtStart = sandbox.isolate.cpuTime
    sandbox.onCatastrophe = () => {
      this.#fail(this.#outOfMemory())
      this.#send({ type: 'stuck' })
    }
    let main: unknown
    try {
      // This only makes the function. None of the script runs on the worker's own thread.
      main = sandbox.context.evalSync(source, { filename: 'script', reference: true }).derefInto({ release: true })
    } catch (error) {
      const { message } = describeRejection(error)
      const line = Number(/\[script:(\d+)/.exec(message)?.[1]) || undefined
      return this.#fail({ code: 'syntax_error', message: message.replace(/ \[script:.*/, ''), line })
    }
    await this.#turn(sandbox, sandbox.runtime.start.apply(undefined, [main, script, this.#limits.valueBytes], COPY))
  }

  async deliver(event: ScriptEvent, body: Uint8Array): Promise<void> {
    const sandbox = this.#sandbox
    if (!sandbox || this.#endedAt !== undefined) return
    if (sandbox.isolate.isDisposed) return this.#fail(this.#outOfMemory())
    await this.#turn(sandbox, sandbox.runtime.deliver.apply(undefined, [copyForIsolate(event, body)], COPY))
  }

  /**
   * Stops a script that is past its limits. isolated-vm's timeout misses code that resumes after a wait, and during a
   * turn its `cpuTime` runs with the wall clock, which on a busy machine would stop scripts that have hardly run.
   */
  watch(shareMs: number): void {
    if (!this.#busy) return
    const wasShort = this.#turnMs < LONG_TURN_MS
    this.#turnMs += Math.min(shareMs, performance.now() - this.#turnBeganAt)
    if (this.#endedAt !== undefined) {
      if (performance.now() - this.#endedAt > STUCK_AFTER_MS) this.#send({ type: 'stuck' })
    } else if (!this.#failPastLimits() && wasShort && this.#turnMs >= LONG_TURN_MS) {
      this.#send({ type: 'long', run: this.#run })
    }
  }

  stop(): void {
    if (this.#endedAt !== undefined) return
    this.#endedAt = performance.now()
    if (this.#sandbox) replaceSandbox(this.#sandbox, this.#limits.memoryMb)
  }

  async #turn(sandbox: Sandbox, work: Promise<unknown>): Promise<void> {
    this.#busy = true
    this.#turnBeganAt = performance.now()
    // isolated-vm reports an unhandled rejection by throwing it from the call that was running.
    const rejected = await work.then(() => undefined, describeRejection)
    this.#busy = false
    this.#turnMs = 0
    if (!sandbox.isolate.isDisposed)
      this.#spentMs = Number(sandbox.isolate.cpuTime - this.#cpuAtStart) / 1e6 + sandbox.nativeMs
    if (this.#endedAt !== undefined || this.#failPastLimits()) return
    try {
      const turn = sandbox.runtime.takeTurn.applySync(undefined, [rejected], TAKE_TURN) as RuntimeTurn
      const heap = sandbox.isolate.getHeapStatisticsSync()
      const heapBytes = heap.total_physical_size + heap.externally_allocated_size
      this.#send({ type: 'turn', run: this.#run, turn: { ...turn, logs: sandbox.logs.splice(0) }, heapBytes })
    } catch {
      if (!this.#failPastLimits()) this.#fail({ code: 'script_error', message: 'The script broke its own runtime' })
    }
  }

  #failPastLimits(): boolean {
    const { cpuSeconds } = this.#limits
    const isolate = this.#sandbox?.isolate
    if (!isolate || isolate.isDisposed) this.#fail(this.#outOfMemory())
    else if (this.#spentMs + this.#turnMs > cpuSeconds * 1000) {
      const hint = 'Look for a loop that never ends, or do less work.'
      this.#fail({
        code: 'timeout',
        message: `The script computed for more than ${cpuSeconds} s (limits.cpuSeconds)`,
        hint,
      })
    }
    return this.#endedAt !== undefined
  }

  #outOfMemory(): ScriptFailure {
    return { code: 'out_of_memory', message: `The script used more than ${this.#limits.memoryMb} MB (limits.memoryMb)` }
  }

  #fail(threw: ScriptFailure): void {
    if (this.#endedAt !== undefined) return
    const logs = this.#sandbox?.logs.splice(0) ?? []
    const turn = { calls: [], cancelledTimers: [], displays: [], logs, threw }
    this.#send({ type: 'turn', run: this.#run, turn, heapBytes: 0 })
    this.stop()
  }
}
