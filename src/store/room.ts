import { errorMessage } from '../common/errors.ts'
import { formatBytes } from '../common/values.ts'
import { type Backend, createFullError, OUT_OF_SPACE } from './backend.ts'
import { evictKept, makeRoomToKeep, tryEvictKept } from './eviction.ts'
import type { Keyring } from './keyring.ts'
import type { KeepOptions } from './types.ts'

const MB = 2 ** 20
/** A record beyond this size must leave `RESERVED_BYTES` free, for the small ones that every write and pause needs. */
const LARGE_BYTES = MB
const RESERVED_BYTES = 4 * MB
/** Measuring the kept values costs more than storing a small one, so they may pass a quota by this part of it. */
const UNMEASURED_PART = 1 / 256

/** Shares a store's space. Kept values have quotas, and give way to every other record. */
export class Room {
  readonly #backend: Backend
  /** Each owner's values are kept one after another, or they would all be measured against the same room. */
  readonly #keeping = new Map<string, Promise<unknown>>()
  /** What this gateway has kept since it last found room. */
  #unmeasuredBytes = Infinity

  constructor(backend: Backend) {
    this.#backend = backend
  }

  /** Makes room for a kept value, and then calls `put`. */
  async keep(keys: Keyring, key: string, bytes: number, options: KeepOptions, put: () => Promise<void>): Promise<void> {
    const owner = key.split('/')[2] ?? ''
    const keep = async (): Promise<void> => {
      this.#unmeasuredBytes += bytes
      if (this.#unmeasuredBytes > Math.min(options.userMb, options.totalMb) * MB * UNMEASURED_PART) {
        await makeRoomToKeep(this.#backend, keys, { key, bytes }, options)
        this.#unmeasuredBytes = 0
      }
      await put()
    }
    const keeping = Promise.resolve(this.#keeping.get(owner)).then(keep, keep)
    this.#keeping.set(owner, keeping)
    await keeping.finally(() => this.#keeping.get(owner) === keeping && this.#keeping.delete(owner))
  }

  /** Makes a change that adds `bytes`. While the store is full, it removes kept values and tries again. */
  async write<T>(keys: Keyring, bytes: number, change: () => Promise<T>): Promise<T> {
    if (bytes > LARGE_BYTES) await this.#requireReserve(keys, bytes)
    let failure: unknown
    for (let wanted = bytes + MB; ; wanted *= 2) {
      try {
        const result = await change()
        // The attempt that failed may have arrived after all, so this is no sign of another writer.
        if (failure && result === false) break
        return result
      } catch (error) {
        if (!OUT_OF_SPACE.test(errorMessage(error))) throw error
        failure = error
        if (!(await evictKept(this.#backend, keys, wanted).catch(() => false))) break
        await this.#backend.reclaim?.()
      }
    }
    throw failure
  }

  async #requireReserve(keys: Keyring, bytes: number): Promise<void> {
    const missing = bytes + RESERVED_BYTES - (await this.#backend.readFreeBytes())
    if (missing <= 0 || (await tryEvictKept(this.#backend, keys, missing))) return
    const reason = `it has no room for ${formatBytes(bytes)}, since its last ${formatBytes(RESERVED_BYTES)} are for small records`
    throw createFullError(this.#backend.place, reason)
  }
}
