/**
 * Parses a placeholder such as `id`, `+name`, `name+`, `*name`, `name=a/**` or `id:[0-9]+` into the name of its
 * parameter. `multiSegment` is true if the syntax allows `/` in the value.
 */
export function readPlaceholder(written: string): { name: string; multiSegment: boolean } {
  const [, before, name = written, after, pattern = ''] = /^(\+|\*{1,2})?([^=:]+?)([+*])?([=:].*)?$/.exec(written) ?? []
  const spans = pattern.startsWith('=') ? /\/|\*\*/.test(pattern) : /^:\s*(\.[*+]|path)$/.test(pattern)
  return { name, multiSegment: Boolean(before || after) || spans }
}

/** Returns the text inside each pair of braces in a path. The fragment is skipped, because it is never sent. */
export function listPlaceholders(path: string): string[] {
  return Array.from(path.replace(/#.*/s, '').matchAll(/\{([^{}]+)\}/g), ([, written = '']) => written)
}
