export type Block = { kind: 'heading'; level: number; text: string } | { kind: 'paragraph' | 'code'; text: string }

const FENCE = /^\s*(?:(?:[-*+]|\d+[.)]) +)?(`{3,}(?!.*`)|~{3,})/
const HEADING = /^ {0,3}(#{1,6})(?:\s|$)/
const UNDERLINE = /^ {0,3}(=+|-+)\s*$/
const NOT_A_TITLE = /^(?: {4}|\s*(?:[-*+>|]|\d+[.)])\s)/

/** The index after the first line from `start` on that passes `test`, or the end. */
function after(lines: string[], start: number, test: (line: string) => boolean): number {
  let index = start
  while (index < lines.length && !test(lines[index] ?? '')) index++
  return index + 1
}

/** The headings, fenced code and paragraphs of Markdown, without its comments. Lists and tables are paragraphs. */
export function blocksOf(markdown: string): Block[] {
  const lines = markdown.split('\n')
  const blocks: Block[] = []
  let paragraph: string[] = []
  const endParagraph = (): void => {
    if (paragraph.length > 0) blocks.push({ kind: 'paragraph', text: paragraph.join('\n') })
    paragraph = []
  }

  for (let index = 0; index < lines.length; ) {
    const start = index++
    const line = (lines[start] ?? '').trimEnd()
    const fence = FENCE.exec(line)?.[1]
    const hashes = HEADING.exec(line)?.[1]
    if (fence) {
      endParagraph()
      const closing = new RegExp(`^${fence}+$`)
      index = after(lines, index, (later) => closing.test(later.trim()))
      blocks.push({ kind: 'code', text: lines.slice(start, index).join('\n').trimEnd() })
    } else if (line.startsWith('<!--') && (line.endsWith('-->') || !line.includes('-->'))) {
      index = after(lines, start, (later) => later.includes('-->'))
    } else if (hashes) {
      endParagraph()
      const text = line.trimStart().slice(hashes.length).replace(/ #+$/, '').trim()
      blocks.push({ kind: 'heading', level: hashes.length, text })
    } else if (UNDERLINE.test(line) && paragraph.length === 1 && !NOT_A_TITLE.test(paragraph[0] ?? '')) {
      blocks.push({ kind: 'heading', level: line.includes('=') ? 1 : 2, text: paragraph.pop()?.trim() ?? '' })
    } else if (line === '' || UNDERLINE.test(line)) endParagraph()
    else paragraph.push(line)
  }
  endParagraph()
  return blocks
}
