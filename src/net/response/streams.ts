/** In a larger body, a line that looks like an object is taken for one, so that only the isolate parses it. */
const LARGEST_CHECKED = 2 ** 20

export function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** `text` as a JSON value: itself where it is one, else a string. One bad record must not spoil the array. */
function asValue(text: string, trusted = false): string {
  if (trusted && text.startsWith('{"') && text.endsWith('}')) return text
  return /^\s*[{["\-\dtfn]/.test(text) && isJson(text) ? text : JSON.stringify(text)
}

/** JSON lines or a JSON text sequence as a JSON array. A last line that `cut` left unfinished is dropped. */
export function linesToArray(text: string, cut: boolean, separator = '\n'): string {
  const lines = text.split(separator).map((line) => line.trim())
  const last = lines.at(-1) ?? ''
  if (cut && !(/[}\]"]$/.test(last) && isJson(last))) lines.pop()
  const trusted = text.length > LARGEST_CHECKED
  return `[${lines
    .filter(Boolean)
    .map((line) => asValue(line, trusted))
    .join(',')}]`
}

/** Server-sent events as a JSON array of `{ event?, id?, data }`, with `data` parsed where it is JSON. */
export function eventsToArray(text: string, cut: boolean): string {
  const blocks = text.replace(/\r\n?/g, '\n').split('\n\n')
  if (cut) blocks.pop()
  const events = blocks.flatMap((block) => {
    const data: string[] = []
    const labels: Record<string, string> = {}
    for (const line of block.split('\n')) {
      const [, field, value = ''] = /^(data|event|id)(?:: ?(.*))?$/s.exec(line) ?? []
      if (field === 'data') data.push(value)
      else if (field) labels[field] = value
    }
    if (data.length === 0) return []
    const before = Object.entries(labels).map(([field, value]) => `"${field}":${JSON.stringify(value)},`)
    return `{${before.join('')}"data":${asValue(data.join('\n'))}}`
  })
  return `[${events.join(',')}]`
}
