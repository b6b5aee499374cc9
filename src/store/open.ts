import { errorMessage } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import { unavailable } from './backend.ts'
import { findSecret, sealInSlices, unseal } from './cipher.ts'
import { createBackend } from './create-backend.ts'
import { createEpochResolver } from './inherited-epoch.ts'
import { createKeyringLoader, type Keyring, namePrefix, readKeyring, toRecordName } from './keyring.ts'
import { Room } from './room.ts'
import { reseal } from './rotation.ts'
import type { Lease, Store } from './types.ts'

/** Re-encryption repeats, because replicas that were not yet restarted still write with an older secret. */
const RESEAL_MS = 10 * 60_000

/** Touches nothing until its first use, unless `secret` lists older secrets: then it starts to re-encrypt at once. */
export function openStore(config: Pick<Config, 'store' | 'secret'>, log?: Log): Store {
  const backend = createBackend(config.store)
  const resolveEpoch = createEpochResolver(backend)
  const keyring = createKeyringLoader(backend, config.secret ?? [])
  const room = new Room(backend)
  const working = new Set<Promise<unknown>>()
  const leases = new Set<Lease>()
  let resealing: NodeJS.Timeout | undefined
  let closed = false

  function throwUnavailable(error: unknown): never {
    throw unavailable(backend.place, error)
  }

  async function use<T>(work: (keys: Keyring) => Promise<T>): Promise<T> {
    if (closed) throw unavailable(backend.place, 'the gateway is shutting down')
    const done = keyring().then((keys) => {
      if (keys.secrets.length > 1) startRotation()
      return work(keys)
    })
    working.add(done)
    try {
      return await done
    } catch (error) {
      throwUnavailable(error)
    } finally {
      working.delete(done)
    }
  }

  function startRotation(): void {
    if (resealing || closed) return
    resealing = setInterval(rotate, RESEAL_MS).unref()
    void rotate()
  }

  async function rotate(): Promise<void> {
    try {
      const count = await use(({ secrets }) => reseal(backend, secrets))
      if (count.left > 0) log?.('warn', 'Some records in the store cannot be opened', count)
      else if (config.secret?.[1]) log?.('info', 'The whole store is under the newest secret', count)
    } catch (error) {
      log?.('warn', 'The store was not re-encrypted', { error: errorMessage(error) })
    }
  }

  async function readValue({ secrets }: Keyring, name: string): Promise<{ key: string; value: Buffer } | undefined> {
    const [sealed] = await backend.read(name)
    if (!sealed) return undefined
    const plain = unseal(secrets, { name, index: 0 }, sealed)
    const lineEnd = plain.indexOf('\n')
    return { key: JSON.parse(plain.toString('utf8', 0, lineEnd)), value: plain.subarray(lineEnd + 1) }
  }

  if (config.secret?.[1]) startRotation()

  return {
    get: (key) => use(async (keys) => (await readValue(keys, toRecordName(keys, 'value', key)))?.value),
    set: (key, value, seconds) =>
      use(async (keys) => {
        const [name, sealed] = await sealValue(keys, key, value)
        return room.write(keys, sealed.length, () => backend.put(name, sealed, seconds))
      }),
    keep: (key, value, options) =>
      use((keys) =>
        room.keep(keys, key, value.length, options, async () =>
          backend.put(...(await sealValue(keys, key, value)), options.seconds),
        ),
      ),
    create: (key, value, seconds) =>
      use(async (keys) => {
        const [name, sealed] = await sealValue(keys, key, value)
        return room.write(keys, sealed.length, () => backend.append(name, 0, sealed, seconds))
      }),
    delete: (key) =>
      use(async (keys) => {
        let removed = false
        for (const name of [toRecordName(keys, 'value', key), toRecordName(keys, 'log', key)]) {
          const entries = await backend.read(name)
          // This throws, so that a record which this gateway cannot decrypt is never removed.
          for (const sealed of entries) findSecret(keys.secrets, name, sealed)
          if (entries.length > 0 && (await room.write(keys, 0, () => backend.remove(name)))) removed = true
        }
        return removed
      }),
    keys: (prefix) =>
      use(async (keys) => {
        const found: string[] = []
        for (const name of await backend.names(namePrefix(keys, 'value', prefix))) {
          const record = await readValue(keys, name)
          if (record?.key.startsWith(prefix)) found.push(record.key)
        }
        return found.sort()
      }),
    append: (key, length, entry, seconds) =>
      use(async (keys) => {
        const name = toRecordName(keys, 'log', key)
        const sealed = await sealInSlices(keys.secrets, { name, index: length }, [entry])
        return room.write(keys, sealed.length, () => backend.append(name, length, sealed, seconds))
      }),
    readLog: (key) =>
      use(async (keys) => {
        const name = toRecordName(keys, 'log', key)
        return (await backend.read(name)).map((sealed, index) => unseal(keys.secrets, { name, index }, sealed))
      }),
    lease: (key) =>
      use(async (keys) => {
        const held = await room.write(keys, 0, () => backend.lease(toRecordName(keys, 'lease', key)))
        if (!held) return undefined
        leases.add(held)
        return { release: async () => (leases.delete(held) ? held.release() : undefined) }
      }),
    check: async () => void (await readKeyring(backend, config.secret ?? []).catch(throwUnavailable)),
    listDurabilityWarnings: () => backend.listDurabilityWarnings().catch(throwUnavailable),
    readEpoch: () => use((keys) => room.write(keys, 0, () => resolveEpoch(keys.secrets))),
    async close() {
      closed = true
      clearInterval(resealing)
      await Promise.allSettled(working)
      await Promise.all([...leases].map((held) => held.release()))
      leases.clear()
      await backend.close()
    },
  }
}

/** A value's first line holds its key, because the key cannot be recovered from the hashed name. */
async function sealValue(keys: Keyring, key: string, value: Uint8Array): Promise<[name: string, sealed: Buffer]> {
  const name = toRecordName(keys, 'value', key)
  const plain = [Buffer.from(`${JSON.stringify(key)}\n`), value]
  return [name, await sealInSlices(keys.secrets, { name, index: 0 }, plain)]
}
