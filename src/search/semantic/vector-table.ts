import { DIMENSIONS } from './model.ts'

export const SIGN_BYTES = DIMENSIONS / 8

/** The vectors of a list of texts, one row for each, in a form that is quick to search. */
export interface VectorTable {
  /** `DIMENSIONS` for each row. */
  values: Int8Array
  /** What each row must be multiplied by to have length 1. */
  scales: Float32Array
  /**
   * `SIGN_BYTES` for each row, with a bit for each dimension in which the row is above the mean of all rows. The
   * operations of one API have much in common, so their plain signs would hardly tell them apart.
   */
  signs: Uint8Array
}

/** Rounds a vector to bytes, keeping its direction. */
export function quantize(vector: Float32Array): Int8Array {
  const largest = Math.max(...vector.map(Math.abs)) || 1
  return Int8Array.from(vector, (value) => Math.round((127 * value) / largest))
}

export const getRow = (values: Int8Array, row: number): Int8Array =>
  values.subarray(row * DIMENSIONS, (row + 1) * DIMENSIONS)

/** `values` holds quantized vectors end to end. */
export function buildTable(values: Int8Array): VectorTable {
  const size = values.length / DIMENSIONS
  const scales = Float32Array.from({ length: size }, (_, row) => 1 / (Math.hypot(...getRow(values, row)) || 1))
  const signs = new Uint8Array(size * SIGN_BYTES)
  for (let dimension = 0; dimension < DIMENSIONS; dimension++) {
    const column = scales.map((scale, row) => scale * (values[row * DIMENSIONS + dimension] ?? 0))
    const mean = column.reduce((sum, value) => sum + value, 0) / size
    column.forEach((value, row) => {
      const at = row * SIGN_BYTES + (dimension >> 3)
      if (value > mean) signs[at] = (signs[at] ?? 0) | (1 << (dimension & 7))
    })
  }
  return { values, scales, signs }
}
