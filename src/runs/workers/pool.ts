import os from 'node:os'
import { KeyholeError } from '../../common/errors.ts'
import type { Log } from '../../common/log.ts'
import { ProcessorShares } from './processor-shares.ts'
import { Worker } from './worker.ts'

/** Isolates have threads of their own, so one worker uses every core; more workers only limit what a crash costs. */
const RUNS_PER_WORKER = 16
const MAX_SHARED = Math.min(Math.max(os.availableParallelism(), 2), 8)
const MAX_DEDICATED = 4
const MAX_RESERVED = 4
/** A worker that is never idle grows slowly with each isolate that it frees, so it is replaced after this many. */
const MAX_SCRIPTS = 5000
const PRUNE_EVERY_MS = 15_000
const MAX_IDLE_RSS = 256 * 2 ** 20

export class WorkerPool {
  readonly shares = new ProcessorShares()
  readonly #log: Log
  readonly #all = new Set<Worker>()
  readonly #shared = new Set<Worker>()
  readonly #dedicatedQueue: (() => void)[] = []
  readonly #pruneTimer = setInterval(() => this.#pruneIdle(), PRUNE_EVERY_MS).unref()
  #dedicated = 0
  #closed = false

  constructor(log: Log) {
    this.#log = log
  }

  get size(): number {
    return this.#all.size
  }

  /** Returns the shared worker that should take the next run. */
  getShared(): Worker {
    let best: Worker | undefined
    for (const worker of this.#shared) {
      if (worker.hasUnreplayableRun && this.#shared.size < MAX_SHARED + MAX_RESERVED) continue
      if (worker.scripts >= MAX_SCRIPTS || (worker.load === 0 && worker.rss > MAX_IDLE_RSS)) this.#retire(worker)
      else if (!best || worker.load < best.load) best = worker
    }
    if (best && (best.load < RUNS_PER_WORKER || this.#shared.size >= MAX_SHARED)) return best
    const worker = this.#spawn()
    this.#shared.add(worker)
    return worker
  }

  /** Runs `work` with a worker of its own, to find out whether a script is the one that kills workers. */
  async withDedicated<T>(work: (worker: Worker) => Promise<T>): Promise<T> {
    if (this.#dedicated >= MAX_DEDICATED) await new Promise<void>((resolve) => this.#dedicatedQueue.push(resolve))
    else this.#dedicated++
    let worker: Worker | undefined
    try {
      worker = this.#spawn()
      return await work(worker)
    } finally {
      worker?.end('killed')
      const next = this.#dedicatedQueue.shift()
      if (next) next()
      else this.#dedicated--
    }
  }

  async close(): Promise<void> {
    this.#closed = true
    clearInterval(this.#pruneTimer)
    const workers = [...this.#all]
    for (const worker of workers) worker.end('killed')
    await Promise.all(workers.map(({ exited }) => exited))
  }

  #spawn(): Worker {
    if (this.#closed)
      throw new KeyholeError('unavailable', 'The gateway is shutting down', 'Try again in a few seconds.')
    const worker: Worker = new Worker((loss) => {
      this.#shared.delete(worker)
      if (loss !== 'killed') this.#log('warn', 'A worker was lost; its other runs are replayed', { loss })
    })
    this.#all.add(worker)
    void worker.exited.then(() => this.#all.delete(worker))
    return worker
  }

  #retire(worker: Worker): void {
    this.#shared.delete(worker)
    worker.retire()
  }

  #pruneIdle(): void {
    for (const worker of this.#shared) {
      if (worker.load === 0 && (this.#shared.size > 1 || worker.rss > MAX_IDLE_RSS)) worker.end('killed')
    }
  }
}
