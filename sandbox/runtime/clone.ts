function createEmptyCopy(value: object): object {
  if (value instanceof Date) return new Date(value.getTime())
  if (value instanceof RegExp) return new RegExp(value)
  if (value instanceof Map) return new Map()
  if (value instanceof Set) return new Set()
  if (value instanceof Error) return new Error(value.message)
  return Array.isArray(value) ? new Array(value.length) : {}
}

function copy(value: unknown, copies: Map<object, object>): unknown {
  if (typeof value === 'function' || typeof value === 'symbol' || value instanceof Promise) {
    throw new TypeError('structuredClone cannot copy a function, a symbol or a promise')
  }
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return (value as Uint8Array).slice(0)
  const known = copies.get(value)
  if (known) return known
  const shell = createEmptyCopy(value)
  copies.set(value, shell)
  if (value instanceof Map && shell instanceof Map) {
    for (const [key, item] of value) shell.set(copy(key, copies), copy(item, copies))
  }
  if (value instanceof Set && shell instanceof Set) for (const item of value) shell.add(copy(item, copies))
  for (const [key, item] of Object.entries(value)) {
    const descriptor = { value: copy(item, copies), enumerable: true, writable: true, configurable: true }
    Object.defineProperty(shell, key, descriptor)
  }
  return shell
}

export function structuredClone(value: unknown): unknown {
  return copy(value, new Map())
}
