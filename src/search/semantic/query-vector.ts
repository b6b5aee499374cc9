import { DIMENSIONS } from './model.ts'
import { SIGN_BYTES, type VectorTable } from './vector-table.ts'

/** How many rows get an exact cosine for each that is wanted. `bench/semantic.mjs` measures what this misses. */
const SHORTLIST_FACTOR = 16
const SAMPLE_SIZE = 384
const INVERSE_GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2
/** Scales a vector of length 1 to integers. An estimate is then at most this times the root of `DIMENSIONS` from 0. */
const ESTIMATE_SCALE = 200
/** Above that bound plus rounding. It is added to each estimate, to keep it positive. */
const MAX_ESTIMATE = 4096 + DIMENSIONS

/** Compares one vector of length 1 with the rows of tables. */
export class QueryVector {
  readonly #vector: Float32Array
  #byteSums: Int16Array | undefined

  constructor(vector: Float32Array) {
    this.#vector = vector
  }

  getCosine({ values, scales }: VectorTable, row: number): number {
    const vector = this.#vector
    // The processor can work on two independent sums at once.
    let even = 0
    let odd = 0
    for (let i = 0, at = row * DIMENSIONS; i < DIMENSIONS; i += 2, at += 2) {
      even += (vector[i] as number) * (values[at] as number)
      odd += (vector[i + 1] as number) * (values[at + 1] as number)
    }
    return (even + odd) * (scales[row] as number)
  }

  /** Returns the nearest rows, nearest first. In a large table it may miss a few. */
  findNearest(table: VectorTable, count: number): number[] {
    const rows = this.#buildShortlist(table, count * SHORTLIST_FACTOR)
    const scored = rows.map((row) => ({ row, cosine: this.getCosine(table, row) }))
    return scored
      .sort((a, b) => b.cosine - a.cosine)
      .slice(0, count)
      .map(({ row }) => row)
  }

  /** Describes the cosines to all rows. In a large table it is estimated from a sample, which is always the same. */
  getDistribution(table: VectorTable): { mean: number; deviation: number } {
    const size = table.scales.length
    const count = Math.min(size, SAMPLE_SIZE)
    let sum = 0
    let squares = 0
    for (let i = 0; i < count; i++) {
      // Specs repeat GET, POST and DELETE, so a fixed stride could sample only one method.
      const cosine = this.getCosine(table, count === size ? i : Math.floor(((i * INVERSE_GOLDEN_RATIO) % 1) * size))
      sum += cosine
      squares += cosine * cosine
    }
    const mean = sum / count
    return { mean, deviation: Math.sqrt(Math.max(0, squares / count - mean * mean)) }
  }

  /** Picks about `count` rows by their signs alone, which is several times faster than by their values. */
  #buildShortlist({ scales, signs }: VectorTable, count: number): number[] {
    const size = scales.length
    if (size <= 2 * count) return Array.from({ length: size }, (_, row) => row)
    this.#byteSums ??= sumByBytes(this.#vector)
    const estimates = estimateRows(signs, this.#byteSums)
    const histogram = new Uint32Array(2 * MAX_ESTIMATE)
    for (let row = 0; row < size; row++) (histogram[estimates[row] as number] as number)++
    let threshold = histogram.length
    for (let above = 0; above < count; ) above += histogram[--threshold] as number
    const rows: number[] = []
    for (let row = 0; row < size; row++) if ((estimates[row] as number) >= threshold) rows.push(row)
    return rows
  }
}

/** For each byte of a row's signs and each of its 256 values, the sum of the vector over the bits that are set. */
function sumByBytes(vector: Float32Array): Int16Array {
  const sums = new Int16Array(SIGN_BYTES * 256)
  for (let dimension = 0; dimension < DIMENSIONS; dimension++) {
    const weight = Math.round((vector[dimension] as number) * ESTIMATE_SCALE)
    const start = (dimension >> 3) * 256
    const bit = 1 << (dimension & 7)
    for (let lower = start; lower < start + bit; lower++) sums[lower + bit] = (sums[lower] as number) + weight
  }
  return sums
}

/** Gives each row a positive number that tends to rise with its cosine. */
function estimateRows(signs: Uint8Array, sums: Int16Array): Uint16Array {
  const estimates = new Uint16Array(signs.length / SIGN_BYTES)
  const words = new DataView(signs.buffer, signs.byteOffset, signs.length)
  for (let row = 0, at = 0; row < estimates.length; row++) {
    let sum = MAX_ESTIMATE
    for (let start = 0; start < SIGN_BYTES * 256; start += 1024, at += 4) {
      const word = words.getInt32(at, true)
      sum +=
        (sums[start + (word & 255)] as number) +
        (sums[start + 256 + ((word >> 8) & 255)] as number) +
        (sums[start + 512 + ((word >> 16) & 255)] as number) +
        (sums[start + 768 + (word >>> 24)] as number)
    }
    estimates[row] = sum
  }
  return estimates
}
