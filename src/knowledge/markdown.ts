import { Lexer, Marked, type Token } from 'marked'

export type Block = { kind: 'heading'; level: number; text: string } | { kind: 'paragraph' | 'code'; text: string }

/** The indent or list marker before a code fence. The lexer does not get it, so it also finds code inside lists. */
const FENCE_PREFIX = /^[ \t]*(?:(?:[-*+]|\d+[.)]) +)?(?=```|~~~)/gm

// A tokenizer that returns undefined is off, so its text becomes a paragraph; false means "use marked's own".
// Lists and quotes are off because marked needs quadratic time for some of them. Of HTML, only comments are read.
const off = (): undefined => undefined
const html = (source: string): false | undefined => (/^<!--(?!.*-->.*\S)/.test(source) ? false : undefined)
const { defaults } = new Marked({ gfm: false, tokenizer: { list: off, blockquote: off, code: off, def: off, html } })

function toBlock(token: Token, lines: string[]): Block | undefined {
  if (token.type === 'code') return { kind: 'code', text: lines.join('\n').trimEnd() }
  if (token.type === 'heading' && lines.length <= 2) return { kind: 'heading', level: token.depth, text: token.text }
  // Dashes under several lines of text, such as a table, are meant as a rule and do not make a heading.
  const text = lines.map((line) => line.trimEnd()).filter((line) => !/^ {0,3}(=*|-+)$/.test(line))
  return token.type === 'html' || text.length === 0 ? undefined : { kind: 'paragraph', text: text.join('\n') }
}

/** Splits Markdown into headings, fenced code and paragraphs, and drops comments. Lists and tables are paragraphs. */
export function parseBlocks(markdown: string): Block[] {
  const lines = markdown.split('\n')
  const blocks: Block[] = []
  let line = 0
  let paragraph: Block | undefined
  for (const token of new Lexer(defaults).blockTokens(markdown.replace(FENCE_PREFIX, ''))) {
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
