import { type ChildProcess, fork } from 'node:child_process'
import os from 'node:os'
import path from 'node:path'
import { getNodeEnvironment } from '../common/environment.ts'
import { ConfigError, errorMessage } from '../common/errors.ts'
import { type FetchDocument, type Fetched, shownLocation } from '../sources/openapi/spec/locations.ts'
import type { SpecLocation } from '../sources/openapi/spec/read-spec.ts'
import type { Compiled, CompiledCatalog } from './compile-job.ts'

interface Results {
  compile: Compiled
  validate: string[]
  graphql: CompiledCatalog
}

export interface Job {
  kind: 'job'
  task: keyof Results
  source: SpecLocation
}
export type ToCompiler = Job | { kind: 'fetched'; id: number; answer: Fetched | string }
export type FromCompiler =
  | { kind: 'fetch'; id: number; url: string }
  | { kind: 'done'; result: unknown }
  | { kind: 'failed'; message: string; isExplained: boolean }

const PROGRAM = path.join(import.meta.dirname, `compile-process${path.extname(import.meta.filename)}`)
const MAX_PROCESSES = Math.min(4, os.availableParallelism())
/** An idle process lives just long enough for the next spec of the same load to reuse it. */
const IDLE_MS = 100

const idle = new Map<ChildProcess, NodeJS.Timeout>()
const waiting: (() => void)[] = []
const children = new Set<ChildProcess>()
let busy = 0

function takeProcess(): ChildProcess {
  for (const [child, timer] of idle) {
    clearTimeout(timer)
    idle.delete(child)
    if (child.connected) return setRef(child, true)
  }
  if (children.size === 0) process.once('exit', killAll)
  const child = fork(PROGRAM, {
    execArgv: [],
    env: getNodeEnvironment(),
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  })
  children.add(child)
  const forget = (): void => {
    children.delete(child)
    if (children.size === 0) process.off('exit', killAll)
  }
  return child.on('error', forget).on('exit', forget)
}

function killAll(): void {
  for (const child of children) child.kill()
}

function sendJob(child: ChildProcess, job: Job, fetch: FetchDocument): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const send = (message: ToCompiler): void => void child.send(message, () => {})
    const stopListening = (): void => void child.off('message', onMessage).off('exit', onEnd).off('error', onEnd)
    const fail = (cause: string): void =>
      reject(new ConfigError(`${shownLocation(job.source.spec)} could not be compiled: ${cause}`))
    const onEnd = (end: unknown, signal?: string): void => {
      stopListening()
      fail(end instanceof Error ? end.message : `its process ended (${signal ?? end}). Is memory short?`)
    }
    const onMessage = async (message: FromCompiler): Promise<void> => {
      if (message.kind === 'fetch') {
        const answer = await fetch(message.url).then(({ url, bytes }) => ({ url, bytes }), errorMessage)
        return send({ kind: 'fetched', id: message.id, answer })
      }
      stopListening()
      if (message.kind === 'done') resolve(message.result)
      else if (message.isExplained) reject(new ConfigError(message.message))
      else fail(message.message)
    }
    child.on('message', onMessage).on('exit', onEnd).on('error', onEnd)
    send(job)
  })
}

/**
 * Does slow work on a spec in a short-lived process. Unlike a thread, a process frees all the memory used for parsing,
 * and cannot crash the gateway by running out of it.
 */
export async function runInCompiler<Task extends keyof Results>(
  task: Task,
  { spec, overlay }: SpecLocation,
  fetch: FetchDocument,
): Promise<Results[Task]> {
  if (busy < MAX_PROCESSES) busy++
  else await new Promise<void>((resolve) => waiting.push(resolve))
  let child: ChildProcess | undefined
  try {
    child = takeProcess()
    return (await sendJob(child, { kind: 'job', task, source: { spec, overlay } }, fetch)) as Results[Task]
  } finally {
    if (child) release(child)
    const next = waiting.shift()
    if (next) next()
    else busy--
  }
}

function release(child: ChildProcess): void {
  const end = (): void => {
    idle.delete(child)
    child.kill()
  }
  idle.set(setRef(child, false), setTimeout(end, IDLE_MS).unref())
}

/** An idle process is unreferenced, so that it does not keep a command from exiting. */
function setRef(child: ChildProcess, isRef: boolean): ChildProcess {
  for (const handle of [child, child.channel]) handle?.[isRef ? 'ref' : 'unref']()
  return child
}
