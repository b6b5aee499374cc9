import fs from 'node:fs/promises'
import path from 'node:path'
import type { Folders } from './files.ts'
import { clearIfAbandoned, isAbandoned, withLock } from './lock.ts'
import { withRecord } from './record.ts'

const SWEEP_MS = 5 * 60_000
/** On exit, a sweep in progress gets this long to finish, so that short commands also clean up. */
const GRACE_MS = 500
const DRAFT_MS = 60 * 60_000

/** Sweeps now and every few minutes, until the returned function is called. */
export function startSweeping(folders: Folders): () => Promise<void> {
  let stopAt = Number.POSITIVE_INFINITY
  const next = (): Promise<void> => sweep(folders, () => performance.now() > stopAt).catch(() => {})
  let sweeping = next()
  const timer = setInterval(() => (sweeping = sweeping.then(next)), SWEEP_MS).unref()
  return () => {
    clearInterval(timer)
    stopAt = performance.now() + GRACE_MS
    return sweeping
  }
}

/** Removes what has expired, and what dead processes left behind. A record that cannot be read stays. */
async function sweep({ records, locks }: Folders, stopped: () => boolean): Promise<void> {
  for (const name of await fs.readdir(locks)) {
    const file = path.join(locks, name)
    if (!name.startsWith('new-')) clearIfAbandoned(file)
    else if (isAbandoned(name.slice('new-'.length), file, DRAFT_MS)) await fs.rm(file, { recursive: true, force: true })
  }
  for (const name of await fs.readdir(records)) {
    if (stopped()) return
    const file = path.join(records, name)
    const hasExpired = (): Promise<boolean | undefined> =>
      withRecord(file, 'r', ({ expired }) => expired).catch(() => false)
    if (!(await hasExpired())) continue
    await withLock(path.join(locks, name), async () => {
      if (await hasExpired()) await fs.unlink(file)
    })
  }
}
