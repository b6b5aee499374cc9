interface Placeholder {
  /** The name of its parameter. */
  name: string
  /** Its own form says that its value may hold `/`. */
  multiSegment: boolean
}

/** Reads what stands between the braces in a path: `id`, `+name`, `name+`, `*name`, `name=a/**` or `id:[0-9]+`. */
export function readPlaceholder(written: string): Placeholder {
  const [, before, name = written, after, pattern = ''] = /^(\+|\*{1,2})?([^=:]+?)([+*])?([=:].*)?$/.exec(written) ?? []
  const spans = pattern.startsWith('=') ? /\/|\*\*/.test(pattern) : /^:\s*(\.[*+]|path)$/.test(pattern)
  return { name, multiSegment: Boolean(before || after) || spans }
}

/** What stands between each pair of braces in a path key, but for its fragment, which is never sent. */
export function placeholdersIn(path: string): string[] {
  return Array.from(path.replace(/#.*/s, '').matchAll(/\{([^{}]+)\}/g), ([, written = '']) => written)
}
