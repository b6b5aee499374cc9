import os from 'node:os'
import { KeyholeError } from '../../common/errors.ts'
import type { Log } from '../../common/log.ts'
import { Worker } from './worker.ts'

/** Isolates have threads of their own, so one worker uses every core; more workers only limit what a crash costs. */
const RUNS_BEFORE_ANOTHER = 16
const MOST_SHARED = Math.min(Math.max(os.availableParallelism(), 2), 8)
const MOST_ALONE = 4
const TIDY_EVERY_MS = 15_000
/** An idle worker that uses more memory than this is replaced. */
const IDLE_RSS = 256 * 2 ** 20

export class WorkerPool {
  readonly #log: Log
  readonly #all = new Set<Worker>()
  readonly #shared = new Set<Worker>()
  readonly #waitingToBeAlone: (() => void)[] = []
  readonly #tidier = setInterval(() => this.#tidy(), TIDY_EVERY_MS).unref()
  #alone = 0
  #closed = false

  constructor(log: Log) {
    this.#log = log
  }

  get size(): number {
    return this.#all.size
  }

  /** Returns the shared worker that should take the next run. */
  shared(): Worker {
    let best: Worker | undefined
    for (const worker of this.#shared) {
      if (worker.load === 0 && worker.rss > IDLE_RSS) worker.end('killed')
      else if (!best || worker.load < best.load) best = worker
    }
    if (best && (best.load < RUNS_BEFORE_ANOTHER || this.#shared.size >= MOST_SHARED)) return best
    const worker = this.#spawn()
    this.#shared.add(worker)
    return worker
  }

  /** Runs `work` with a worker of its own, to find out whether a script is the one that kills workers. */
  async alone<T>(work: (worker: Worker) => Promise<T>): Promise<T> {
    if (this.#alone >= MOST_ALONE) await new Promise<void>((resolve) => this.#waitingToBeAlone.push(resolve))
    else this.#alone++
    let worker: Worker | undefined
    try {
      worker = this.#spawn()
      return await work(worker)
    } finally {
      worker?.end('killed')
      const next = this.#waitingToBeAlone.shift()
      if (next) next()
      else this.#alone--
    }
  }

  async close(): Promise<void> {
    this.#closed = true
    clearInterval(this.#tidier)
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

  #tidy(): void {
    for (const worker of this.#shared) {
      if (worker.load === 0 && (this.#shared.size > 1 || worker.rss > IDLE_RSS)) worker.end('killed')
    }
  }
}
