import { FIELD } from '../indexing/format.ts'
import { once } from '../memoize.ts'
import { FIELD_WEIGHTS, TUNING } from '../settings.ts'

/** A table of how much a term counts, for every combination of the `FIELD` bits that a posting can have. */
export const getFieldStrengths = once((): Float32Array => {
  const fields = Object.keys(FIELD) as (keyof typeof FIELD)[]
  const best = new Float32Array(2 ** fields.length)
  const counts = new Uint8Array(best.length)
  for (const field of fields) {
    const bit = FIELD[field]
    for (let lowerBits = 0; lowerBits < bit; lowerBits++) {
      best[bit | lowerBits] = Math.max(FIELD_WEIGHTS[field], best[lowerBits] ?? 0)
      counts[bit | lowerBits] = (counts[lowerBits] ?? 0) + 1
    }
  }
  return best.map((weight, bits) => weight + TUNING.extraField * ((counts[bits] || 1) - 1))
})
