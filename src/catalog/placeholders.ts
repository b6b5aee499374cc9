/**
 * Parses a placeholder such as `id`, `+name`, `name+`, `*name`, `name=a/**` or `id:[0-9]+` into the name of its
 * parameter. `multiSegment` is true if the syntax allows `/` in the value.
 */
export function readPlaceholder(written: string): { name: string; multiSegment: boolean } {
  if (/^[\w-]+$/.test(written)) return { name: written, multiSegment: false }
  const [, before, name = written, after, pattern = ''] = /^(\+|\*{1,2})?([^=:]+?)([+*])?([=:].*)?$/.exec(written) ?? []
  const spans = pattern.startsWith('=') ? /\/|\*\*/.test(pattern) : /^:\s*(\.[*+]|path)$/.test(pattern)
  return { name, multiSegment: Boolean(before || after) || spans }
}

/** Returns the text inside each pair of braces in a path. The fragment is skipped, because it is never sent. */
export function listPlaceholders(path: string): string[] {
  const placeholders = path.replace(/#.*/s, '').match(/\{[^{}]+\}/g) ?? []
  return placeholders.map((placeholder) => placeholder.slice(1, -1))
}
