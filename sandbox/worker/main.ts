import { readFrames, writeFrame } from '../channel.ts'
import { joinPieces } from '../pieces.ts'
import type { FromWorker, ToWorker } from '../protocol.ts'
import { prepareSpares } from './isolate.ts'
import { Script } from './script.ts'

const WATCH_EVERY_MS = 50

// Replicas must agree on local time, or a replay could differ.
process.env.TZ = 'UTC'

const scripts = new Map<number, Script>()
let watcher: NodeJS.Timeout | undefined

/** A normal exit would wait for isolates' threads, which may never stop. */
const die = (): void => void process.kill(process.pid, 'SIGKILL')

function send(message: FromWorker): void {
  if (message.type !== 'turn') writeFrame(process.stdout, message)
  else {
    const { calls } = message.turn
    const measured = calls.map((call) => ({ ...call, blobs: call.blobs.map(({ length }) => length) }))
    const blobs = calls.flatMap((call) => call.blobs)
    writeFrame(process.stdout, { ...message, turn: { ...message.turn, calls: measured } }, blobs)
  }
}

let lastLook = { cpuMs: 0, at: 0 }

/** Divides the CPU time since the last sample among the busy scripts. None can use more than one core. */
function sampleCpuPerScript(): number {
  const { user, system } = process.cpuUsage()
  const [before, now] = [lastLook, { cpuMs: (user + system) / 1000, at: performance.now() }]
  lastLook = now
  const busy = [...scripts.values()].filter((script) => script.busy).length
  return Math.min((now.cpuMs - before.cpuMs) / (busy || 1), now.at - before.at)
}

function watch(): void {
  const shareMs = sampleCpuPerScript()
  send({ type: 'alive', rss: process.memoryUsage.rss(), scripts: scripts.size })
  for (const [run, script] of scripts) {
    script.watch(shareMs)
    if (!script.needsWatching) scripts.delete(run)
  }
  if (scripts.size > 0) return
  clearInterval(watcher)
  watcher = undefined
}

function receive(message: ToWorker, bytes: Uint8Array): void {
  switch (message.type) {
    case 'warm':
      prepareSpares(message.memoryMb)
      break
    case 'start': {
      const script = new Script(message.run, message.limits, send)
      scripts.set(message.run, script)
      if (!watcher) sampleCpuPerScript()
      watcher ??= setInterval(watch, WATCH_EVERY_MS)
      void script.start(message.script)
      break
    }
    case 'event':
      void scripts.get(message.run)?.deliver(message.event, bytes)
      break
    case 'stop':
      scripts.get(message.run)?.stop()
  }
}

readFrames(
  process.stdin,
  joinPieces((message, bytes) => receive(message as ToWorker, bytes)),
  die,
)
process.stdin.on('close', die).on('error', die)
process.stdout.on('error', die)
// A terminal signals the whole process group. The gateway decides when its workers end.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {})
send({ type: 'alive', rss: process.memoryUsage.rss(), scripts: 0 })
