/** Checksums, the most numerous numbers, have nine or ten digits. */
const NUMBER_BYTES = 10

/** About how long a value is as JSON, at a small part of the cost of writing it. */
export function estimateJsonBytes(value: unknown): number {
  if (typeof value === 'string') return value.length + 2
  if (typeof value !== 'object' || value === null) return NUMBER_BYTES
  let bytes = 2
  if (Array.isArray(value)) for (const item of value) bytes += estimateJsonBytes(item)
  else for (const [key, member] of Object.entries(value)) bytes += key.length + estimateJsonBytes(member)
  return bytes
}
