import fs from 'node:fs'
import { createRequire } from 'node:module'
import type ivm from 'isolated-vm'
import type { Runtime } from '../protocol.ts'
import { createNatives } from './natives.ts'

type Entry = (...args: unknown[]) => unknown

/** A fresh isolate with the runtime in it, ready for one script. */
export interface Sandbox {
  isolate: ivm.Isolate
  context: ivm.Context
  runtime: { [Name in keyof Runtime]: ivm.Reference<Entry> }
  /** What the script has logged and the gateway has not yet been sent. */
  logs: string[]
  /** The time that the worker has spent in this script's native calls, which the isolate's CPU time omits. */
  nativeMs: number
  /** Called on a catastrophic V8 error, after which the isolate's thread is lost for good. */
  onCatastrophe?: () => void
}

// The gateway passes the addon's path, because this process has no permission to search folders for it.
const { Callback, Isolate }: typeof ivm = createRequire(import.meta.url)(process.argv[2] ?? '')

const RUNTIME_SOURCE = fs.readFileSync(new URL('./runtime.js', import.meta.url), 'utf8')
const SPARES = 3
const ANSWER_MS = 3

let cachedData: ivm.ExternalCopy<ArrayBuffer> | undefined
let spares: Promise<Sandbox>[] = []
let spareMemoryMb = 0

async function createSandbox(memoryLimit: number): Promise<Sandbox> {
  let sandbox: Sandbox | undefined
  const isolate = new Isolate({ memoryLimit, onCatastrophicError: () => sandbox?.onCatastrophe?.() })
  const [context, script] = await Promise.all([
    isolate.createContext(),
    isolate.compileScript(RUNTIME_SOURCE, { filename: 'keyhole', cachedData, produceCachedData: !cachedData }),
  ])
  cachedData ??= (script as ivm.Script & ivm.CachedDataResult).cachedData
  const logs: string[] = []
  const callNative = createNatives((line) => logs.push(line))
  const natives = new Callback((name: string, ...args: unknown[]) => {
    const began = performance.now()
    try {
      return callNative(name, ...args)
    } finally {
      if (sandbox) sandbox.nativeMs += performance.now() - began
    }
  })
  const boot = await script.run(context, { reference: true, release: true })
  const booted = (await boot.apply(undefined, [natives], { result: { reference: true } })) as ivm.Reference<
    Record<keyof Runtime, Entry>
  >
  const member = (name: keyof Runtime): ivm.Reference<Entry> => booted.getSync(name, { reference: true })
  const runtime = { start: member('start'), deliver: member('deliver'), takeTurn: member('takeTurn') }
  sandbox = { isolate, context, runtime, logs, nativeMs: 0 }
  return sandbox
}

/** Makes isolates ahead of time, so that a run does not wait for one. */
export function prepareSpares(memoryMb: number): void {
  if (memoryMb !== spareMemoryMb) {
    for (const spare of spares) void spare.then(({ isolate }) => isolate.dispose())
    spares = []
    spareMemoryMb = memoryMb
  }
  while (spares.length < SPARES) spares.push(createSandbox(memoryMb))
}

/** Tearing down and making isolates takes milliseconds, so it waits until the run's answer has left the gateway. */
export function replaceSoon(used: Sandbox, memoryMb: number): void {
  setTimeout(() => {
    if (!used.isolate.isDisposed) used.isolate.dispose()
    prepareSpares(memoryMb)
  }, ANSWER_MS)
}

export function takeSandbox(memoryMb: number): Promise<Sandbox> {
  return (memoryMb === spareMemoryMb && spares.shift()) || createSandbox(memoryMb)
}
