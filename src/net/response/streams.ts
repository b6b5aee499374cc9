import { setImmediate as nextTick } from 'node:timers/promises'
import { joinChunks, SLICE_BYTES } from '../../common/chunks.ts'

const [NEWLINE, RECORD_SEPARATOR] = ['\n', '\x1e']
/** In a longer body, lines that look like objects are not validated, so that only the isolate parses them. */
const LARGEST_CHECKED = 2 ** 20

export function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** Quotes `text` unless it is valid JSON, so that one bad record cannot spoil the array. */
function asValue(text: string, trusted = false): string {
  if (trusted && text.startsWith('{"') && text.endsWith('}')) return text
  return /^\s*[{["\-\dtfn]/.test(text) && isJson(text) ? text : JSON.stringify(text)
}

/** Converts JSON lines or a JSON text sequence to an array. If `cut`, an unfinished last line is dropped. */
export async function linesToArray(body: Buffer, cut: boolean): Promise<Buffer> {
  const separator = body.toString('latin1', 0, 1) === RECORD_SEPARATOR ? RECORD_SEPARATOR : NEWLINE
  const trusted = body.length > LARGEST_CHECKED
  const chunks = [Buffer.from('[')]
  for (let from = 0; from < body.length; ) {
    if (from > 0) await nextTick()
    const to = body.indexOf(separator, from + SLICE_BYTES) + 1 || body.length
    const lines = body
      .toString('utf8', from, to)
      .split(separator)
      .map((line) => line.trim())
    const last = lines.at(-1) ?? ''
    if (cut && !(/[}\]"]$/.test(last) && isJson(last))) lines.pop()
    const values = lines.filter(Boolean).map((line) => asValue(line, trusted))
    if (values.length > 0) chunks.push(Buffer.from(`${chunks.length > 1 ? ',' : ''}${values.join(',')}`))
    from = to
  }
  return joinChunks([...chunks, Buffer.from(']')])
}

/** Converts server-sent events to a JSON array of `{ event?, id?, data }`. `data` is parsed if it is JSON. */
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
