import { spawnSync } from 'node:child_process'

/** The ids of a gateway's worker processes. */
export function workersOf(pid) {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
  const processes = stdout.split('\n').map((line) => line.trim().split(/\s+/))
  return processes
    .filter(([, parent, ...args]) => Number(parent) === pid && args.join(' ').includes('worker.mjs'))
    .map(([id]) => Number(id))
}

/** False where the process had already gone. */
export function kill(pid) {
  try {
    return process.kill(pid, 'SIGKILL')
  } catch {
    return false
  }
}

/** A process that has ended but has not been collected counts as gone. */
export function isRunning(pid) {
  return /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim())
}

/** The ids of a process's children, their children, and so on. */
export function listDescendants(pid) {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' })
  const pairs = stdout
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
  const listBelow = (root) => pairs.flatMap(([id, parent]) => (parent === root ? [id, ...listBelow(id)] : []))
  return listBelow(pid)
}
