import { setTimeout as sleep } from 'node:timers/promises'
import { KeyholeError } from '../common/errors.ts'
import { jsonBytes, readJson } from '../store/json.ts'
import type { Lease, Store } from '../store/types.ts'
import { type Grant, grantSchema } from './grant.ts'

/** A cached grant is used this long without reading the store, so a disconnect can take this long to be noticed. */
const FRESH_MS = 2000
/** While the store is down, a cached grant is used this long. */
const STALE_MS = 60 * 60_000
/** Longer than a refresh can take. */
const LEASE_WAIT_MS = 35_000
const POLL_MS = 50
const RESAVE_MS = 250

/** Keeps grants in the store, with a cache in memory. */
export interface Vault {
  /** Uses the cache if it is recent or the store is down. */
  recall(key: string): Promise<Grant | undefined>
  /** Returns the cached grant, however old. */
  peek(key: string): Grant | undefined
  read(key: string): Promise<Grant | undefined>
  save(key: string, grant: Grant): Promise<void>
  remove(key: string): Promise<boolean>
  /** Replaces the grant with the result of `next`, or removes it. No other gateway can change it meanwhile. */
  renew(key: string, next: (current: Grant) => Promise<Grant | undefined>): Promise<Grant | undefined>
}

export function createVault(store: Store): Vault {
  const copies = new Map<string, { grant: Grant; at: number }>()
  const unsaved = new Map<string, Grant>()

  function remember(key: string, grant: Grant | undefined): Grant | undefined {
    copies.delete(key)
    if (grant) copies.set(key, { grant, at: Date.now() })
    for (const [oldest, { at }] of copies) {
      if (Date.now() - at < STALE_MS) break
      copies.delete(oldest)
    }
    return grant
  }

  const read = async (key: string): Promise<Grant | undefined> =>
    remember(key, unsaved.get(key) ?? (await readJson(store, key, grantSchema)))

  async function acquire(key: string): Promise<Lease> {
    for (const deadline = Date.now() + LEASE_WAIT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
      const lease = await store.lease(key)
      if (lease) return lease
    }
    throw new KeyholeError('unavailable', "Another gateway is still renewing this user's sign-in.", 'Try again.')
  }

  /** Takes the lease, because a refresh in progress would otherwise undo the write. */
  async function overwrite<T>(key: string, grant: Grant | undefined, write: () => Promise<T>): Promise<T> {
    const lease = await acquire(key)
    try {
      unsaved.delete(key)
      const result = await write()
      remember(key, grant)
      return result
    } finally {
      await lease.release()
    }
  }

  /** The old refresh token is used up, so keep trying to store the new one. */
  async function saveLater(key: string, grant: Grant): Promise<void> {
    unsaved.set(key, grant)
    for (const deadline = Date.now() + STALE_MS; Date.now() < deadline; ) {
      await sleep(RESAVE_MS, undefined, { ref: false })
      if (unsaved.get(key) !== grant || (await trySave(key, grant))) break
    }
    if (unsaved.get(key) === grant) unsaved.delete(key)
  }

  const trySave = (key: string, grant: Grant): Promise<boolean> =>
    store.set(key, jsonBytes(grant)).then(
      () => true,
      () => false,
    )

  return {
    read,
    peek: (key) => copies.get(key)?.grant,
    async recall(key) {
      const copy = copies.get(key)
      if (copy && Date.now() - copy.at < FRESH_MS) return copy.grant
      try {
        return await read(key)
      } catch (error) {
        if (copy && Date.now() - copy.at < STALE_MS) return copy.grant
        throw error
      }
    },
    save: (key, grant) => overwrite(key, grant, () => store.set(key, jsonBytes(grant))),
    remove: (key) => overwrite(key, undefined, () => store.delete(key)),
    async renew(key, next) {
      const lease = await acquire(key)
      let saving: Promise<void> | undefined
      try {
        const before = await read(key)
        const after = before && (await next(before))
        if (after === before) return after
        unsaved.delete(key)
        if (!after) await store.delete(key)
        else if (!(await trySave(key, after))) saving = saveLater(key, after)
        return remember(key, after)
      } finally {
        if (saving) void saving.then(lease.release)
        else await lease.release()
      }
    },
  }
}
