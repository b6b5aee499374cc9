import { randomBytes } from 'node:crypto'
import fs from 'node:fs/promises'
import path from 'node:path'
import { readFreeDiskBytes } from '../../common/disk-space.ts'
import { type Backend, DURABLE, type RecordSize } from '../backend.ts'
import { type Folders, makeFolders, syncFolder, writeWhole } from './files.ts'
import { tryLock, withLock } from './lock.ts'
import { encodeRecord, ignoreMissing, withRecord } from './record.ts'
import { startSweeping } from './sweep.ts'

/** Keeps each record in a file. Any number of processes can share the folder. */
export function createDiskBackend(root: string): Backend {
  const folders: Folders = { records: path.join(root, 'records'), locks: path.join(root, 'locks') }
  const secretFile = path.join(root, 'secret')
  let stopSweeping: (() => Promise<void>) | undefined

  const toFilePath = (name: string): string => path.join(folders.records, name)
  const locked = <T>(name: string, work: (file: string) => Promise<T>): Promise<T> =>
    withLock(path.join(folders.locks, name), () => work(toFilePath(name)))
  const readSecret = async (): Promise<string | undefined> =>
    (await fs.readFile(secretFile, 'utf8').catch(ignoreMissing))?.trim()
  // File managers leave dot files behind.
  const listNames = async (prefix: string): Promise<string[]> =>
    (await fs.readdir(folders.records)).filter((name) => name.startsWith(prefix) && !name.startsWith('.'))

  async function measureFile(name: string): Promise<RecordSize[]> {
    const stats = await fs.stat(toFilePath(name)).catch(ignoreMissing)
    return stats ? [{ name, bytes: stats.size, order: stats.mtimeMs }] : []
  }

  return {
    place: root,
    async prepare(generate) {
      await makeFolders(root, folders)
      stopSweeping ??= startSweeping(folders)
      const secret = await readSecret()
      if (secret || !generate) return secret
      return locked('secret', async () => {
        if (!(await readSecret())) await writeWhole(folders, secretFile, `${randomBytes(32).toString('base64url')}\n`)
        return readSecret()
      })
    },
    read: async (name) =>
      (await withRecord(toFilePath(name), 'r', (record) => (record.expired ? [] : record.entries()))) ?? [],
    readSecondsLeft: async (name) =>
      (await withRecord(toFilePath(name), 'r', ({ head }) => (head.expires - Date.now()) / 1000)) ?? 0,
    put: (name, entry, seconds) =>
      locked(name, (file) => writeWhole(folders, file, encodeRecord([entry], computeExpiry(seconds)))),
    append: (name, length, entry, seconds) =>
      locked(name, async (file) => {
        const added = await withRecord(file, 'r+', async (record) => {
          if (record.expired) return undefined
          if (record.head.count !== length) return false
          await record.append(entry, computeExpiry(seconds))
          return true
        })
        if (added !== undefined) return added
        if (length === 0) await writeWhole(folders, file, encodeRecord([entry], computeExpiry(seconds)))
        return length === 0
      }),
    replace: (name, before, after) =>
      locked(name, async (file) => {
        const now = await withRecord(file, 'r', async ({ head, entries }) => ({ head, entries: await entries() }))
        if (!now || !Buffer.concat(now.entries).equals(Buffer.concat(before))) return false
        await writeWhole(folders, file, encodeRecord(after, now.head.expires))
        return true
      }),
    remove: (name) =>
      locked(name, async (file) => {
        if (!(await withRecord(file, 'r', ({ expired }) => !expired))) return false
        await fs.unlink(file)
        await syncFolder(folders.records)
        return true
      }),
    names: listNames,
    measure: async (prefix) => (await Promise.all((await listNames(prefix)).map(measureFile))).flat(),
    // A lock would need space. Such a record is only ever replaced whole, so it can do without.
    discard: (name) => fs.rm(toFilePath(name), { force: true }),
    readFreeBytes: () => readFreeDiskBytes(root),
    async lease(name) {
      const unlock = tryLock(path.join(folders.locks, name))
      return unlock && { release: async () => unlock() }
    },
    listDurabilityWarnings: async () => [],
    readEpoch: async () => DURABLE,
    close: async () => stopSweeping?.(),
  }
}

function computeExpiry(seconds: number | undefined): number {
  return Date.now() + (seconds ?? Number.POSITIVE_INFINITY) * 1000
}
