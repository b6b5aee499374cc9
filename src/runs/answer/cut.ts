import { estimateTokens } from '../../common/tokens.ts'
import { clip, isRecord } from '../../common/values.ts'

/** The fewest characters in which a part of a value is still useful. */
const MIN_SHARE = 48
/** If fewer items than this fit whole, the items themselves are cut. */
const MIN_ITEMS = 3
const MAX_DEPTH = 64

/** Returns the length of `value` as JSON. It stops early, with some larger number, once that exceeds `limit`. */
function measure(value: unknown, limit: number, depth = 0): number {
  if (typeof value === 'string' && value.length > limit) return value.length
  if (typeof value !== 'object' || value === null) return (JSON.stringify(value) ?? 'null').length
  if (depth > MAX_DEPTH) return Infinity
  let size = 1
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && size <= limit; i++) size += measure(value[i], limit - size, depth + 1) + 1
  } else {
    for (const key in value) {
      size += measure(key, limit) + measure((value as Record<string, unknown>)[key], limit - size, depth + 1) + 2
      if (size > limit) break
    }
  }
  return Math.max(size, 2)
}

/** Divides `room` among `parts`: small parts stay whole, and the others share what is left equally. */
function fitParts(parts: unknown[], room: number, depth: number): unknown[] {
  const needs = parts.map((part, position) => ({ position, size: measure(part, room, depth) }))
  const fitted = [...parts]
  let left = room
  for (const [done, { position }] of needs.sort((a, b) => a.size - b.size || 0).entries()) {
    fitted[position] = fit(parts[position], left / (parts.length - done), depth)
    left -= measure(fitted[position], Infinity) + 1
  }
  return fitted
}

function fitArray(items: unknown[], room: number, depth: number): unknown[] {
  let count = 0
  for (let left = room - 24; count < items.length; count++) {
    left -= measure(items[count], left, depth) + 1
    if (left < 0) break
  }
  // A short array is usually a tuple, whose last part matters as much as its first.
  const isTuple = items.length <= 8 && items.length * MIN_SHARE <= room
  const wanted = isTuple ? items.length : Math.min(MIN_ITEMS, Math.floor(room / MIN_SHARE))
  const kept = count >= wanted ? items.slice(0, count) : fitParts(items.slice(0, wanted), room - 24, depth)
  return kept.length < items.length ? [...kept, `… ${items.length - kept.length} more items`] : kept
}

function fitObject(object: Record<string, unknown>, room: number, depth: number): Record<string, unknown> {
  const keys = Object.keys(object)
  let count = 0
  let keysSize = 24
  for (let valuesSize = 0; count < keys.length; count++) {
    const key = keys[count] as string
    const keySize = measure(key, room) + 1
    valuesSize += Math.min(measure(object[key], MIN_SHARE * 4), MIN_SHARE * (keys.length > 100 ? 4 : 1)) + 1
    if (keysSize + keySize + valuesSize > room) break
    keysSize += keySize
  }
  const kept = keys.slice(0, count)
  const uncut = kept.map((key) => object[key])
  const values = fitParts(uncut, room - keysSize, depth)
  const rest = count < keys.length ? [['…', `${keys.length - count} more keys`]] : []
  return Object.fromEntries([...kept.map((key, position) => [key, values[position]]), ...rest])
}

function fit(value: unknown, room: number, depth: number): unknown {
  if (measure(value, Math.max(room, 24), depth) <= Math.max(room, 24)) return value
  if (typeof value === 'string') {
    const start = clip(value, Math.min(Math.max(Math.floor(room) - 26, 8), value.length - 1))
    return `${start} (${value.length - start.length + 1} more characters)`
  }
  if (depth >= MAX_DEPTH) return '… nested too deeply'
  if (Array.isArray(value)) return fitArray(value, room, depth + 1)
  return isRecord(value) ? fitObject(value, room, depth + 1) : value
}

/** A cheap check, which relies on a character being at most three bytes, and a byte at most one token. */
export function isSurelyWithin(value: unknown, tokens: number): boolean {
  return measure(value, tokens) * 3 <= tokens
}

export function countJsonTokens(value: unknown): number {
  return estimateTokens(JSON.stringify(value) ?? '')
}

/**
 * Cuts a JSON value down to `tokens`, or returns the same value if it fits. Arrays keep their first items, objects
 * their small fields and strings their start. Each cut leaves a mark that says how much is missing.
 */
export function cutToTokens(value: unknown, tokens: number): unknown {
  for (let room = tokens * 5; room >= 16; ) {
    const cut = fit(value, room, 0)
    const cost = countJsonTokens(cut)
    if (cost <= tokens) return cut
    room = Math.min(room, measure(cut, Infinity)) * Math.min(0.97, tokens / cost)
  }
  return '…'
}
