import { setMaxListeners } from 'node:events'
import type { Task, TaskOutcome } from './context.ts'

/** How long a write in flight may take to finish once its run is stopping. */
const WRITE_GRACE_MS = 5000

export interface TaskResult {
  call: number
  hasSideEffect: boolean
  result: TaskOutcome | { error: unknown }
}

function createController(): AbortController {
  const controller = new AbortController()
  setMaxListeners(0, controller.signal)
  return controller
}

/** Runs the tasks of one run, within its concurrency limit. */
export class Tasks {
  readonly #concurrency: number
  readonly #onFinished: (finished: TaskResult) => void
  #controllers: { halt: AbortController; abandon: AbortController } | undefined
  readonly #running = new Set<Promise<void>>()
  /** A call keeps its slot until the script takes its result, so that a busy script cannot pile up responses. */
  readonly #undelivered = new Set<number>()
  #queue: { call: number; task: Task }[] = []
  #writes = 0

  constructor(concurrency: number, onFinished: (finished: TaskResult) => void) {
    this.#concurrency = concurrency
    this.#onFinished = onFinished
  }

  get size(): number {
    return this.#queue.length + this.#running.size
  }

  get writing(): boolean {
    return this.#writes > 0
  }

  add(call: number, task: Task): void {
    if (task.hasSideEffect) this.#writes++
    this.#queue.push({ call, task })
    this.#startNext()
  }

  release(call: number): void {
    if (this.#undelivered.delete(call)) this.#startNext()
  }

  /** Drops the queue, aborts the reads, and waits for the writes in flight. */
  async halt(reason: Error): Promise<void> {
    this.#queue = []
    if (this.#running.size === 0) return
    this.#controllers?.halt.abort(reason)
    const grace = setTimeout(() => this.#controllers?.abandon.abort(reason), WRITE_GRACE_MS)
    await Promise.all(this.#running)
    clearTimeout(grace)
  }

  #startNext(): void {
    const next = this.#undelivered.size < this.#concurrency ? this.#queue.shift() : undefined
    if (!next) return
    const { call, task } = next
    this.#undelivered.add(call)
    this.#controllers ??= { halt: createController(), abandon: createController() }
    const running: Promise<void> = task
      .perform({ halted: this.#controllers.halt.signal, abandoned: this.#controllers.abandon.signal })
      .catch((error: unknown) => ({ error }))
      .then((result) => {
        this.#running.delete(running)
        if (task.hasSideEffect) this.#writes--
        this.#onFinished({ call, hasSideEffect: task.hasSideEffect, result })
      })
    this.#running.add(running)
  }
}
