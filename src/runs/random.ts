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

/** An id has 96 random bits, since it alone guards a run's page on loopback. Digits cost the fewest tokens. */
export function newId(prefix: string): string {
  const digits = randomWords(3).map((word) => String(word).padStart(10, '0'))
  return prefix + digits.join('')
}
