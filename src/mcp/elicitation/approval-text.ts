import { formatStatus } from '../../common/success.ts'
import { clip } from '../../common/values.ts'
import type { Pause, PendingRequest, WriteReport } from '../../runs/types.ts'

/** These limits are in characters. Clients show the message in a small dialog, and some silently truncate it. */
const MAX_PENDING_CHARS = 8000
const MAX_WRITTEN_CHARS = 2000
const CLIP_CHARS = 300
const MAX_PRETTY_LINES = 30

/** Escapes line breaks, terminal controls, and invisible or direction-changing characters. */
export function toOneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`)
}

function bodyLines(body: unknown): string[] {
  if (body === undefined) return []
  const pretty = JSON.stringify(body, null, 2).split('\n')
  const [first, ...rest] = pretty.length > MAX_PRETTY_LINES ? [JSON.stringify(body)] : pretty
  return [`Body: ${first}`, ...rest]
}

/** Only Keyhole's own lines start at the margin, so nothing in a request can pose as another one. */
function requestBlock({ api, op, summary, method, url, headers, body }: PendingRequest, index: number): string[] {
  const details = [
    `${api}: ${summary ? clip(summary, CLIP_CHARS) : op}`,
    ...Object.entries(headers ?? {}).map(([name, value]) => `Header ${name}: ${value}`),
    ...bodyLines(body),
  ]
  return [`${index + 1}. ${method} ${url}`, ...details.map((line) => `   ${line}`)].map(toOneLine)
}

const writeBlock = (write: WriteReport): string[] => [
  toOneLine(`- ${write.method} ${write.url} (${formatStatus(write)})`),
]

/** Returns all blocks whole if they fit in `room`. Otherwise it clips each block, and keeps as many as fit. */
function fitBlocks(room: number, blocks: string[][]): { lines: string[]; whole: boolean } {
  const all = blocks.flat()
  if (all.join('\n').length <= room) return { lines: all, whole: true }
  const lines: string[] = []
  const share = Math.max(CLIP_CHARS, Math.floor(room / blocks.length))
  let left = room
  for (const block of blocks) {
    const text = clip(block.join('\n'), share)
    left -= text.length + 1
    if (left < -1) break
    lines.push(text)
  }
  const omitted = blocks.length - lines.length
  return { lines: omitted > 0 ? [...lines, `… and ${omitted} more`] : lines, whole: false }
}

/** Builds the text that the user reads before deciding. If it is incomplete, it says so first and links to the page. */
export async function buildApprovalText(
  { pending, writes }: Extract<Pause, { kind: 'approval' }>,
  pageUrl: () => Promise<string>,
): Promise<string> {
  const requests = fitBlocks(MAX_PENDING_CHARS, pending.map(requestBlock))
  const written = fitBlocks(MAX_WRITTEN_CHARS, writes.map(writeBlock))
  const sections = [
    [`A script wants to send ${pending.length === 1 ? 'this request' : `these ${pending.length} requests`}.`],
    requests.whole && written.whole
      ? []
      : [`Not everything fits here. Read all of it before you decide: ${await pageUrl()}`],
    requests.lines,
    writes.length > 0 ? [`It has already sent ${writes.length}:`, ...written.lines] : [],
  ]
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')
}
