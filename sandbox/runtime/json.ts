export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function'
}

/** Objects as keys would all become `[object Object]`, and only the last would be left. */
function toKey(key: unknown): string {
  if (typeof key !== 'object') return String(key)
  const json = toJson(key)
  return json.startsWith('"') ? JSON.parse(json) : json
}

/** Converts a value that `JSON.stringify` would lose or reject, such as a Map or a BigInt. It does not recurse. */
export function toJsonValue(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  if (value instanceof Map) return Object.fromEntries(Array.from(value, ([key, item]) => [toKey(key), item]))
  if (value instanceof RegExp) return String(value)
  if (value instanceof Error) return { ...value, headers: undefined, message: value.message }
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)]
  if (Symbol.iterator in value && !(value instanceof String)) return [...(value as Iterable<unknown>)]
  return value
}

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => toJsonValue(item)) ?? 'null'
}
