import { createHash, randomBytes } from 'node:crypto'
import fs from 'node:fs'
import os from 'node:os'
import { systemCodeOf } from '../common/errors.ts'

/** A holder renews this often, and one whose process cannot be seen from here loses its hold after `SILENCE_MS`. */
export const RENEW_MS = 2000
export const SILENCE_MS = 10_000

let self: { host: string; started: string } | undefined

/** Names this process, differently each time. */
export function newHolder(): string {
  const { host, started } = identity()
  return [host, process.pid, started, randomBytes(8).toString('hex')].join('-')
}

/** `unknown` for a process on another host or in another container, or whose id may have been given out again. */
export function stateOf(holder: string): 'alive' | 'dead' | 'unknown' {
  const [host, pid, started] = holder.split('-')
  if (host !== identity().host) return 'unknown'
  try {
    process.kill(Number(pid), 0)
  } catch (error) {
    if (systemCodeOf(error) === 'ESRCH') return 'dead'
  }
  const status = statusOf(Number(pid))
  if (!status || !started) return 'unknown'
  return status.started === started && !status.zombie ? 'alive' : 'dead'
}

function identity(): { host: string; started: string } {
  if (self) return self
  // Containers can share a host name, but a process id means something only within one boot and one namespace.
  const boot = orNothing(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'))
  const namespace = orNothing(() => fs.readlinkSync('/proc/self/ns/pid'))
  const host = createHash('sha256').update(`${os.hostname()} ${boot} ${namespace}`).digest('hex').slice(0, 16)
  self = { host, started: statusOf(process.pid)?.started ?? '' }
  return self
}

/** Linux only. Of the fields after the command's name, the first is the state and the twentieth the start time. */
function statusOf(pid: number): { started: string | undefined; zombie: boolean } | undefined {
  const stat = orNothing(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ')
  return fields && { started: fields[19], zombie: fields[0] === 'Z' }
}

function orNothing(read: () => string): string | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
