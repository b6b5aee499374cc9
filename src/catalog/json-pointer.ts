function unescapeKey(key: string): string {
  try {
    return decodeURIComponent(key)
  } catch {
    return key
  }
}

/** Splits a JSON pointer from a URL fragment into its unescaped keys. */
export function parsePointer(pointer: string): string[] {
  const keys = pointer.split('/').slice(pointer === '' || pointer.startsWith('/') ? 1 : 0)
  return keys.map((key) => unescapeKey(key).replaceAll('~1', '/').replaceAll('~0', '~'))
}

export function getChild(parent: unknown, key: string): unknown {
  if (typeof parent !== 'object' || parent === null) return undefined
  if (Object.hasOwn(parent, key)) return Reflect.get(parent, key)
  // Some generators percent-encode the key itself, or forget to encode its `%` in the pointer.
  const escaped = Object.keys(parent).find((own) => own.includes('%') && unescapeKey(own) === key)
  return escaped === undefined ? undefined : Reflect.get(parent, escaped)
}
