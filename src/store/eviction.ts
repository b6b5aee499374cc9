/** Chooses the kept values that give way, and removes them. Replicas agree because each measures the store itself. */
import type { Backend, RecordSize } from './backend.ts'
import { type Keyring, namePrefix, toRecordName } from './keyring.ts'
import { KEPT_PREFIXES, type KeepOptions, NoRoomError } from './types.ts'

const MB = 2 ** 20

interface Kept extends RecordSize {
  /** Names are hashed, so this only tells the results, or the files, of one user from all others. */
  owner: string
}

const sumBytes = (records: { bytes: number }[]): number => records.reduce((sum, { bytes }) => sum + bytes, 0)

const toOwner = (name: string): string => name.replace(/[^.]*$/, '')

/** Lists the kept values, oldest first. */
async function listKept(backend: Backend, keys: Keyring): Promise<Kept[]> {
  const lists = await Promise.all(KEPT_PREFIXES.map((prefix) => backend.measure(namePrefix(keys, 'value', prefix))))
  const kept = lists.flat().map((record) => ({ ...record, owner: toOwner(record.name) }))
  return kept.sort((a, b) => a.order - b.order)
}

/**
 * Picks values until they add up to `bytes`, each time the oldest of the owner who holds most. A value in `fixed` counts
 * for its owner but cannot go. If that owner still holds most, the others do not pay for it, and this returns undefined.
 */
function chooseFairly(kept: Kept[], bytes: number, fixed: Pick<Kept, 'owner' | 'bytes'>[] = []): Kept[] | undefined {
  const shares = new Map<string, { bytes: number; values: Kept[] }>()
  for (const value of [...kept, ...fixed]) {
    const share = shares.get(value.owner) ?? { bytes: 0, values: [] }
    shares.set(value.owner, share)
    share.bytes += value.bytes
  }
  for (const value of kept) shares.get(value.owner)?.values.push(value)
  const chosen: Kept[] = []
  for (let left = bytes; left > 0; ) {
    const [largest] = [...shares.values()].sort((a, b) => b.bytes - a.bytes)
    const oldest = largest?.values.shift()
    if (!largest || !oldest) return undefined
    chosen.push(oldest)
    largest.bytes -= oldest.bytes
    left -= oldest.bytes
  }
  return chosen
}

/** Picks the oldest values until they add up to `bytes`, or returns undefined if all do not. */
function chooseOldest(kept: Kept[], bytes: number): Kept[] | undefined {
  const chosen: Kept[] = []
  let left = bytes
  for (const value of kept) {
    if (left <= 0) break
    chosen.push(value)
    left -= value.bytes
  }
  return left > 0 ? undefined : chosen
}

/** Removes at least `bytes` of kept values, or all that there are. Returns false if there were none. */
export async function evictKept(backend: Backend, keys: Keyring, bytes: number): Promise<boolean> {
  const kept = await listKept(backend, keys)
  for (const { name } of chooseFairly(kept, bytes) ?? kept) await backend.discard(name)
  return kept.length > 0
}

/** Removes `bytes` of kept values, but only if there are that many. */
export async function tryEvictKept(backend: Backend, keys: Keyring, bytes: number): Promise<boolean> {
  const chosen = chooseFairly(await listKept(backend, keys), bytes)
  for (const { name } of chosen ?? []) await backend.discard(name)
  return chosen !== undefined
}

/** Makes room for a value under `key`, which is a kept prefix, its owner and an id. If it throws, it has removed nothing. */
export async function makeRoomToKeep(
  backend: Backend,
  keys: Keyring,
  { key, bytes }: { key: string; bytes: number },
  { userMb, totalMb, spared }: KeepOptions,
): Promise<void> {
  const [listed, freeBytes] = await Promise.all([listKept(backend, keys), backend.readFreeBytes()])
  const name = toRecordName(keys, 'value', key)
  const ownPrefixes = KEPT_PREFIXES.map((prefix) => namePrefix(keys, 'value', `${prefix}${key.split('/')[2]}/`))
  const sparedNames = spared.map((other) => toRecordName(keys, 'value', other))
  const all = listed.filter((value) => value.name !== name)
  const fixed = [{ owner: toOwner(name), bytes }, ...all.filter((value) => sparedNames.includes(value.name))]
  const others = all.filter((value) => !sparedNames.includes(value.name))

  const own = others.filter(({ owner }) => ownPrefixes.includes(owner))
  const overQuota = chooseOldest(own, sumBytes([...own, ...fixed]) - userMb * MB)
  if (!overQuota) throw new NoRoomError(`a user may keep ${userMb} MB (limits.keptMbPerUser)`)

  // The other half is for pauses, journals and sign-ins.
  const halfOfRoom = (sumBytes(listed) + freeBytes) / 2
  const rest = others.filter((value) => !overQuota.includes(value))
  const overTotal = chooseFairly(rest, sumBytes([...rest, ...fixed]) - Math.min(totalMb * MB, halfOfRoom), fixed)
  if (!overTotal) {
    const isShort = halfOfRoom < totalMb * MB
    throw new NoRoomError(isShort ? 'it is short of space' : `all users may keep ${totalMb} MB (limits.keptMb)`)
  }
  for (const value of [...overQuota, ...overTotal]) await backend.discard(value.name)
}
