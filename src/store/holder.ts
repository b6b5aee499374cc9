import { createHash, randomBytes } from 'node:crypto'
import fs from 'node:fs'
import os from 'node:os'
import { errorCode } from '../common/errors.ts'
import { attempt } from './attempt.ts'

/** A lock is renewed this often. If its process cannot be checked from here, it expires after `STALE_MS`. */
export const RENEW_MS = 2000
export const STALE_MS = 10_000

let self: { host: string; started: string } | undefined

/** Returns a unique holder id that names this process. */
export function createHolderId(): string {
  const { host, started } = identity()
  return [host, process.pid, started, randomBytes(8).toString('hex')].join('-')
}

/** Returns `unknown` if the process is on another host or container, or its id may have been reused. */
export function checkHolder(holder: string): 'alive' | 'dead' | 'unknown' {
  const [host, pid, started] = holder.split('-')
  if (host !== identity().host) return 'unknown'
  try {
    process.kill(Number(pid), 0)
  } catch (error) {
    if (errorCode(error) === 'ESRCH') return 'dead'
  }
  const status = readProcessStatus(Number(pid))
  if (!status || !started) return 'unknown'
  return status.started === started && !status.zombie ? 'alive' : 'dead'
}

function identity(): { host: string; started: string } {
  if (self) return self
  // Containers can share a host name, but a process id means something only within one boot and one namespace.
  const boot = attempt(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'))
  const namespace = attempt(() => fs.readlinkSync('/proc/self/ns/pid'))
  const host = createHash('sha256').update(`${os.hostname()} ${boot} ${namespace}`).digest('hex').slice(0, 16)
  self = { host, started: readProcessStatus(process.pid)?.started ?? '' }
  return self
}

/** Works only on Linux. After the command's name, field 1 is the state and field 20 the start time. */
function readProcessStatus(pid: number): { started: string | undefined; zombie: boolean } | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ')
  return fields && { started: fields[19], zombie: fields[0] === 'Z' }
}
