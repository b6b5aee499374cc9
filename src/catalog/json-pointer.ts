function unescaped(key: string): string {
  try {
    return decodeURIComponent(key)
  } catch {
    return key
  }
}

/** The keys of a JSON pointer, as a URL's fragment holds it. */
export function keysOf(pointer: string): string[] {
  const keys = pointer.split('/').slice(pointer === '' || pointer.startsWith('/') ? 1 : 0)
  return keys.map((key) => unescaped(key).replaceAll('~1', '/').replaceAll('~0', '~'))
}

export function childOf(parent: unknown, key: string): unknown {
  if (typeof parent !== 'object' || parent === null) return undefined
  if (Object.hasOwn(parent, key)) return Reflect.get(parent, key)
  // Generators forget to escape the `%` in a name, or escape it in the name too.
  const escaped = Object.keys(parent).find((own) => own.includes('%') && unescaped(own) === key)
  return escaped === undefined ? undefined : Reflect.get(parent, escaped)
}
