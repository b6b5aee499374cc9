import { randomFillSync } from 'node:crypto'

/** Filled in bulk, since asking the system for a few bytes costs as much as asking for many. */
const pool = new Uint32Array(1024)
let used = pool.length

export function randomWords(count: number): number[] {
  if (used + count > pool.length) {
    randomFillSync(pool)
    used = 0
  }
  used += count
  return [...pool.subarray(used - count, used)]
}

/** 96 random bits, since a run's id is all that guards its page on loopback. As digits they cost the fewest tokens. */
export function newId(prefix: string): string {
  return (
    prefix +
    randomWords(3)
      .map((word) => String(word).padStart(10, '0'))
      .join('')
  )
}
