import { Lexer, Marked, type Token } from 'marked'

export type Block = { kind: 'heading'; level: number; text: string } | { kind: 'paragraph' | 'code'; text: string }

/** Fenced code with the indent or list marker before its fences. Without those, the lexer also finds code in lists. */
const FENCED_CODE =
  /^[ \t]*(?:(?:[-*+]|\d+[.)]) +)?((`{3,}(?!.*`)|~{3,}).*\n[\s\S]*?)(?:^[ \t]*(\2[`~]*[ \t]*$)|(?![\s\S]))/gm
/** Editors sometimes put a no-break or ideographic space after a heading's hashes. */
const HEADING_MARK = /^( {0,3}#{1,6})[^\S\n]/gm
const LIST_OR_TABLE_LINE = /^(?: {4}|\s*(?:[-*+>|]|\d+[.)])\s)/

// A tokenizer that returns undefined is off, so its text becomes a paragraph; false means "use marked's own".
// Lists and quotes are off because marked needs quadratic time for some of them. Of HTML, only comments are read.
const off = (): undefined => undefined
const html = (source: string): false | undefined =>
  /^<!--(.*-->\s*?(\n|$)|(?!.*-->))/.test(source) ? false : undefined
const { defaults } = new Marked({ gfm: false, tokenizer: { list: off, blockquote: off, code: off, def: off, html } })

function toBlock(token: Token, lines: string[]): Block | undefined {
  if (token.type === 'code') return { kind: 'code', text: lines.join('\n').trimEnd() }
  // Dashes under several lines, a list or a table are meant as a horizontal rule, and do not make a heading.
  if (token.type === 'heading' && lines.length <= 2 && !LIST_OR_TABLE_LINE.test(lines[0] ?? ''))
    return { kind: 'heading', level: token.depth, text: token.text }
  const text = lines.map((line) => line.trimEnd()).filter((line) => !/^ {0,3}(=*|-+)$/.test(line))
  return token.type === 'html' || text.length === 0 ? undefined : { kind: 'paragraph', text: text.join('\n') }
}

/** Splits Markdown into headings, fenced code and paragraphs, and drops comments. Lists and tables are paragraphs. */
export function parseBlocks(markdown: string): Block[] {
  const lines = markdown.split('\n')
  const blocks: Block[] = []
  let line = 0
  let paragraph: Block | undefined
  const normalized = markdown.replace(FENCED_CODE, '$1$3').replace(HEADING_MARK, '$1 ')
  for (const token of new Lexer(defaults).blockTokens(normalized)) {
    const source = lines.slice(line, line + token.raw.trimEnd().split('\n').length)
    const block = token.type === 'space' ? undefined : toBlock(token, source)
    // The lexer starts a new token at each list item, but the items belong together.
    if (paragraph && block?.kind === 'paragraph') paragraph.text += `\n${block.text}`
    else if (block) blocks.push(block)
    line += token.raw.split('\n').length - 1
    const continues = (token.type === 'paragraph' || token.type === 'html') && lines[line - 1]?.trim()
    paragraph = continues ? (paragraph ?? block) : undefined
  }
  return blocks
}
