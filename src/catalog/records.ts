/**
 * A list of JSON values in one block of bytes, any of which can be decoded alone:
 * the values in UTF-8, then the offset at which each ends, then their count (32 bits each, little-endian).
 */

interface RecordWriter {
  /** Gives the record's number. */
  add(json: string): number
  finish(): Uint8Array
}

export function writeRecords(): RecordWriter {
  let bytes = Buffer.allocUnsafeSlow(1 << 16)
  let length = 0
  const ends: number[] = []
  const reserve = (more: number): void => {
    if (length + more <= bytes.length) return
    const larger = Buffer.allocUnsafeSlow(Math.max(bytes.length * 4, length + more))
    bytes.copy(larger, 0, 0, length)
    bytes = larger
  }
  return {
    add(json) {
      reserve(json.length * 3)
      length += bytes.write(json, length)
      return ends.push(length) - 1
    },
    finish() {
      reserve(4 * ends.length + 4)
      for (const number of [...ends, ends.length]) length = bytes.writeUInt32LE(number, length)
      return bytes.subarray(0, length)
    },
  }
}

export interface Records {
  count: number
  /** Decodes a record afresh. */
  read<T>(id: number): T
  /** Decodes a record and passes it through `revive`, unless that was done recently. */
  recent<Stored, T>(id: number, revive: (stored: Stored) => T): T
}

/** JSON bytes in one generation of the cache. Two generations serve all catalogs, so many APIs take no more. */
const GENERATION_BYTES = 2 << 20
let young = new Map<number, unknown>()
let old = new Map<number, unknown>()
let youngBytes = 0
let nextKey = 0

export function readRecords(block: Uint8Array): Records {
  const bytes = Buffer.from(block.buffer, block.byteOffset, block.byteLength)
  const count = bytes.readUInt32LE(bytes.length - 4)
  const table = bytes.length - 4 - 4 * count
  const firstKey = nextKey
  nextKey += count
  const endOf = (id: number): number => (id < 0 ? 0 : bytes.readUInt32LE(table + 4 * id))
  const read = <T>(id: number): T => JSON.parse(bytes.toString('utf8', endOf(id - 1), endOf(id)))
  return {
    count,
    read,
    recent<Stored, T>(id: number, revive: (stored: Stored) => T): T {
      const key = firstKey + id
      const known = young.get(key)
      if (known !== undefined) return known as T
      const value = old.get(key) ?? revive(read<Stored>(id))
      youngBytes += endOf(id) - endOf(id - 1)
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
