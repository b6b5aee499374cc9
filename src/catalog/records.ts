/**
 * A list of JSON values in one block of bytes, any of which can be decoded alone:
 * the values in UTF-8, then the offset at which each ends, then their count (32 bits each, little-endian).
 */

export class RecordWriter {
  #bytes = Buffer.allocUnsafeSlow(1 << 16)
  #length = 0
  readonly #ends: number[] = []

  /** Appends a record and returns its id. */
  add(json: string): number {
    this.#reserve(json.length * 3)
    this.#length += this.#bytes.write(json, this.#length)
    return this.#ends.push(this.#length) - 1
  }

  finish(): Uint8Array {
    const table = [...this.#ends, this.#ends.length]
    this.#reserve(4 * table.length)
    for (const number of table) this.#length = this.#bytes.writeUInt32LE(number, this.#length)
    return this.#bytes.subarray(0, this.#length)
  }

  #reserve(more: number): void {
    if (this.#length + more <= this.#bytes.length) return
    const larger = Buffer.allocUnsafeSlow(Math.max(this.#bytes.length * 4, this.#length + more))
    this.#bytes.copy(larger, 0, 0, this.#length)
    this.#bytes = larger
  }
}

interface RecordReader {
  count: number
  read<T>(id: number): T
  /** Decodes a record and passes it through `revive`, unless the result is still in the cache. */
  readCached<Stored, T>(id: number, revive: (stored: Stored) => T): T
}

/** The JSON size of one cache generation. All catalogs share two generations, so more APIs need no more memory. */
const GENERATION_BYTES = 2 << 20
let young = new Map<number, unknown>()
let old = new Map<number, unknown>()
let youngBytes = 0
let nextKey = 0

export function readRecords(block: Uint8Array): RecordReader {
  const bytes = Buffer.from(block.buffer, block.byteOffset, block.byteLength)
  const count = bytes.readUInt32LE(bytes.length - 4)
  const table = bytes.length - 4 - 4 * count
  const firstKey = nextKey
  nextKey += count
  const readEnd = (id: number): number => (id < 0 ? 0 : bytes.readUInt32LE(table + 4 * id))
  const read = <T>(id: number): T => JSON.parse(bytes.toString('utf8', readEnd(id - 1), readEnd(id)))
  return {
    count,
    read,
    readCached<Stored, T>(id: number, revive: (stored: Stored) => T): T {
      const key = firstKey + id
      const known = young.get(key)
      if (known !== undefined) return known as T
      const value = old.get(key) ?? revive(read<Stored>(id))
      youngBytes += readEnd(id) - readEnd(id - 1)
      if (youngBytes > GENERATION_BYTES) {
        old = young
        young = new Map()
        youngBytes = 0
      }
      young.set(key, value)
      return value as T
    },
  }
}
