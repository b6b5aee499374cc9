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
/** Spares are made once no run has begun or ended for this long, so that making them delays no answer. */
const QUIET_MS = 4

let cachedData: ivm.ExternalCopy<ArrayBuffer> | undefined
const spares: Sandbox[] = []
let spareMemoryMb = 0
const refillTimer = setTimeout(refill, QUIET_MS)

/** This blocks for about two milliseconds. Handing each step to the isolate's thread would cost twice as much. */
function createSandbox(memoryLimit: number): Sandbox {
  const isolate = new Isolate({ memoryLimit, onCatastrophicError: () => sandbox.onCatastrophe?.() })
  const context = isolate.createContextSync()
  const options = { filename: 'keyhole', cachedData, produceCachedData: !cachedData }
  const script = isolate.compileScriptSync(RUNTIME_SOURCE, options)
  cachedData ??= (script as ivm.Script & ivm.CachedDataResult).cachedData
  const logs: string[] = []
  const callNative = createNatives((line) => logs.push(line))
  const natives = new Callback((name: string, ...args: unknown[]) => {
    const began = performance.now()
    try {
      return callNative(name, ...args)
    } finally {
      sandbox.nativeMs += performance.now() - began
    }
  })
  const boot = script.runSync(context, { reference: true, release: true })
  const booted = boot.applySync(undefined, [natives], { result: { reference: true } }) as ivm.Reference<
    Record<keyof Runtime, Entry>
  >
  const member = (name: keyof Runtime): ivm.Reference<Entry> => booted.getSync(name, { reference: true })
  const runtime = { start: member('start'), deliver: member('deliver'), takeTurn: member('takeTurn') }
  const sandbox: Sandbox = { isolate, context, runtime, logs, nativeMs: 0 }
  return sandbox
}

/** Makes one spare at a time, so that messages are answered in between. */
function refill(): void {
  if (spareMemoryMb === 0) return
  if (spares.length < SPARES) spares.push(createSandbox(spareMemoryMb))
  if (spares.length < SPARES) refillTimer.refresh()
}

/** Makes isolates ahead of time, so that a run does not wait for one. */
export function prepareSpares(memoryMb: number): void {
  if (memoryMb !== spareMemoryMb) for (const { isolate } of spares.splice(0)) isolate.dispose()
  spareMemoryMb = memoryMb
  refillTimer.refresh()
}

export function replaceSandbox({ isolate }: Sandbox, memoryMb: number): void {
  if (!isolate.isDisposed) isolate.dispose()
  prepareSpares(memoryMb)
  // Runs that follow each other closely leave no quiet moment, so their best one is while this answer travels.
  if (spares.length === 0) spares.push(createSandbox(memoryMb))
}

export function takeSandbox(memoryMb: number): Sandbox {
  refillTimer.refresh()
  return (memoryMb === spareMemoryMb && spares.shift()) || createSandbox(memoryMb)
}
