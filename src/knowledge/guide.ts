import { type Block, parseBlocks } from './markdown.ts'
import type { Guide, GuideSection } from './types.ts'

/** About 400 tokens of English, so that a section fits into a search answer beside other hits. */
const SECTION_CHARACTERS = 1600

/** Matches YAML between `---` or TOML between `+++`. It must start with a key, unlike text between two rules. */
const FRONT_MATTER = /^\s*(---|\+\+\+)[ \t]*\n((?:#.*\n)*[\w"'-]+ *[:=][\s\S]*?\n)??(?:\1|\.\.\.)[ \t]*(?:\n|$)/

function readTitle(frontMatter: string): string | undefined {
  const title = /^title *[:=](.*)$/m.exec(frontMatter)?.[1]?.trim()
  return title?.replace(/^(["'])(.*)\1$/, '$2').replace(/^[>|][+-]?$/, '')
}

/** Joins neighbouring pieces for as long as they fit into one section. */
function pack(pieces: string[], separator: string): string[] {
  const packed: string[] = []
  for (const piece of pieces) {
    const last = packed.at(-1)
    if (last === undefined || last.length + piece.length >= SECTION_CHARACTERS) packed.push(piece)
    else packed[packed.length - 1] = last + separator + piece
  }
  return packed
}

/** Code stays whole. A long table repeats its header. Other long text is cut between lines or sentences. */
function splitBlock({ kind, text }: Block): string[] {
  if (kind === 'code' || text.length <= SECTION_CHARACTERS) return [text]
  const lines = text.split('\n')
  if (/^[\s|:-]+$/.test(lines[1] ?? '')) {
    return pack(lines.slice(2), '\n').map((rows) => [...lines.slice(0, 2), rows].join('\n'))
  }
  const splitSentences = (line: string): string[] => pack(line.split(/(?<=[.!?] |[。！？])/), '')
  return pack(lines.flatMap(splitSentences), '\n')
}

/** Splits Markdown into the sections that `search` returns. A nested heading reads `Orders › Refunds`. */
export function parseGuide(name: string, source: string): Guide {
  const [frontMatter = '', , fields = ''] = FRONT_MATTER.exec(source) ?? []
  const markdown = source.slice(frontMatter.length).replace(/^\n+/, '')
  const blocks = parseBlocks(markdown)
  const titleBlock = blocks.find((block) => block.kind === 'heading' && block.level === 1)
  const title = readTitle(fields) || titleBlock?.text || name

  let trail: { level: number; text: string }[] = []
  const parts = [{ heading: title, pieces: [] as string[] }]
  for (const block of blocks) {
    if (block.kind !== 'heading') {
      parts.at(-1)?.pieces.push(...splitBlock(block))
      continue
    }
    trail = block === titleBlock ? [] : [...trail.filter(({ level }) => level < block.level), block]
    parts.push({ heading: trail.map(({ text }) => text).join(' › ') || title, pieces: [] })
  }

  const sections = parts.flatMap(({ heading, pieces }): GuideSection[] =>
    pack(pieces, '\n\n').map((text, index, all) => ({
      heading: all.length > 1 ? `${heading} (${index + 1}/${all.length})` : heading,
      text,
    })),
  )
  return { name, title, markdown, sections }
}
