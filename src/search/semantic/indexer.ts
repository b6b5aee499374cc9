import { type ChildProcess, fork } from 'node:child_process'
import os from 'node:os'
import path from 'node:path'
import { getNodeEnvironment } from '../../common/environment.ts'
import { getFolder } from '../../common/folders.ts'
import type { VectorTable } from './vector-table.ts'

export interface IndexJob {
  /** Names the table in the cache. */
  id: string
  texts: string[]
  modelFolder: string
}

export type FromIndexer =
  | { kind: 'progress'; done: number; total: number }
  | { kind: 'done'; table: VectorTable }
  | { kind: 'failed'; message: string }

const PROGRAM = path.join(import.meta.dirname, `indexer-process${path.extname(import.meta.filename)}`)
/** How long the process gets to save its work. */
const STOP_MS = 2000

/** A process that embeds texts. Unlike a thread, it can run at a low priority, and gives its memory back. */
export class Indexer {
  readonly #child: ChildProcess
  /** Resolves with the reason once the process is gone. */
  readonly #ended: Promise<string>

  constructor() {
    const child = fork(PROGRAM, {
      execArgv: [],
      env: { ...getNodeEnvironment(), KEYHOLE_HOME: path.dirname(getFolder('cache')) },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    })
    this.#child = child
    this.#ended = new Promise((resolve) => {
      child.on('error', ({ message }) => resolve(message))
      child.on('exit', (code, signal) => resolve(`its process ended (${signal ?? code})`))
    })
    try {
      if (child.pid) os.setPriority(child.pid, os.constants.priority.PRIORITY_LOW)
    } catch {
      // Some containers forbid this. Indexing then only competes with searches.
    }
  }

  /** `total` counts only the texts that the cache lacks. Wait for one job before starting the next. */
  index(job: IndexJob, onProgress: (done: number, total: number) => void): Promise<VectorTable> {
    return new Promise((resolve, reject) => {
      const onMessage = (message: FromIndexer): void => {
        if (message.kind === 'progress') onProgress(message.done, message.total)
        else if (message.kind === 'done') resolve(message.table)
        else reject(new Error(message.message))
      }
      this.#ended.then((reason) => reject(new Error(reason)))
      this.#child
        .removeAllListeners('message')
        .on('message', onMessage)
        .send(job, () => {})
    })
  }

  /** Has the process save what it has done, and waits until it is gone. */
  async stop(): Promise<void> {
    this.#child.kill()
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), STOP_MS)
    await this.#ended
    clearTimeout(timer)
  }
}
