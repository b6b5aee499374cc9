/** Chooses the kept values that give way, and removes them. Replicas agree because each measures the store itself. */
import type { Backend, RecordSize } from './backend.ts'
import { type Keyring, namePrefix, toRecordName } from './keyring.ts'
import { KEPT_PREFIXES, type KeepOptions, NoRoomError } from './types.ts'

const MB = 2 ** 20

interface Kept extends RecordSize {
  /** Names are hashed, so this only tells one user's values from another's. */
  owner: string
}

const sumBytes = (records: { bytes: number }[]): number => records.reduce((sum, { bytes }) => sum + bytes, 0)

/** Lists the kept values, oldest first. */
async function listKept(backend: Backend, keys: Keyring): Promise<Kept[]> {
  const lists = await Promise.all(KEPT_PREFIXES.map((prefix) => backend.measure(namePrefix(keys, 'value', prefix))))
  const kept = lists.flat().map((record) => ({ ...record, owner: record.name.replace(/[^.]*$/, '') }))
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
  const ownPrefixes = KEPT_PREFIXES.map((prefix) => namePrefix(keys, 'value', `${prefix}${key.split('/')[2]}/`))
  const replaced = toRecordName(keys, 'value', key)
  const sparedNames = spared.map((other) => toRecordName(keys, 'value', other))
  const all = listed
    .filter(({ name }) => name !== replaced)
    .map((value) => (ownPrefixes.includes(value.owner) ? { ...value, owner: 'own' } : value))
  const fixed = [{ owner: 'own', bytes }, ...all.filter(({ name }) => sparedNames.includes(name))]
  const others = all.filter(({ name }) => !sparedNames.includes(name))

  const own = others.filter(({ owner }) => owner === 'own')
  const overQuota = chooseFairly(own, sumBytes([...own, ...fixed]) - userMb * MB)
  if (!overQuota) throw new NoRoomError(`a user may keep ${userMb} MB (limits.keptMbPerUser)`)

  // The other half is for pauses, journals and sign-ins.
  const halfOfRoom = (sumBytes(listed) + freeBytes) / 2
  const rest = others.filter((value) => !overQuota.includes(value))
  const overTotal = chooseFairly(rest, sumBytes([...rest, ...fixed]) - Math.min(totalMb * MB, halfOfRoom), fixed)
  if (!overTotal) {
    const isShort = halfOfRoom < totalMb * MB
    throw new NoRoomError(isShort ? 'it is short of space' : `all users may keep ${totalMb} MB (limits.keptMb)`)
  }
  for (const { name } of [...overQuota, ...overTotal]) await backend.discard(name)
}
