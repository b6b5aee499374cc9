import { clip } from '../../common/values.ts'

const MAX_SOURCE_LENGTH = 6000
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: "'", apos: "'", nbsp: ' ' }
const ACCENTS: Record<string, string> = { uml: '\u0308', acute: '\u0301', grave: '\u0300' }
const BLOCK_TAG =
  /<\/?(?:p|br|div|li|ul|ol|h[1-6]|table|thead|tbody|tr|td|th|pre|hr|details|summary|para|dl|dt|dd|blockquote|center)(?:\s[^<>]*)?\/?>/gi
// Tags are listed by name, because placeholders such as `<owner>:<branch>` must survive.
const INLINE_TAG =
  /<\/?(?:a|b|i|u|em|strong|code|span|img|sup|sub|small|tt|font|fullname|note|important)(?:\s[^<>]*)?\/?>/gi
const BOILERPLATE =
  /^(?:for (?:more|further|additional) (?:info|detail)|(?:to )?(?:learn|read|find out) more|more info|(?:please )?(?:see|refer to) |related guide|oauth app tokens and|this (?:endpoint|operation) supports the following custom media)/i

/** Converts HTML or Markdown to one line of plain text. */
export function plainText(source: string): string {
  const text = source.slice(0, MAX_SOURCE_LENGTH)
  return (/[<>`#[&*]/.test(text) ? stripMarkup(text) : text).replace(/[\s\p{Cc}]{2,}|[^\S ]|\p{Cc}/gu, ' ').trim()
}

function stripMarkup(text: string): string {
  return text
    .replace(/<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1>|$)|```.*?(?:```|$)/gis, ' ')
    .replace(BLOCK_TAG, ' ')
    .replace(INLINE_TAG, '')
    .replace(/^[ \t>]*(?:#{1,6} .*\n|\[![A-Z]+\])|^[ \t]*>+/gm, '')
    .replace(/!\[[^[\]]*\]\([^()]*\)/g, '')
    .replace(/\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .replace(/&(amp|lt|gt|quot|apos|nbsp);/g, (_, name: string) => ENTITIES[name] ?? '')
    .replace(/&#(x[\da-f]{1,5}|\d{1,6});/gi, (_, code: string) =>
      String.fromCodePoint(Number(code.replace(/^x/i, '0x'))),
    )
    .replace(/&([a-z])(uml|acute|grave);/gi, (_, letter: string, mark: string) =>
      (letter + ACCENTS[mark.toLowerCase()]).normalize(),
    )
    .replace(/\*\*(?=[\w`])([^*]+)\*\*/g, '$1')
    .replaceAll('`', '')
}

/** Splits a description into sentences, without boilerplate such as "For more information, see…". */
export function splitSentences(source: string | undefined): string[] {
  if (!source) return []
  return plainText(source)
    .split(/(?<=[.!?])(?<!\b(?:e\.g|i\.e|etc|vs|ex)\.) (?![a-z])|(?<=。)/)
    .filter((sentence) => sentence && !BOILERPLATE.test(sentence))
}

/** Cuts `text` to `length` characters, between words if possible. */
export function clipWords(text: string, length: number): string {
  return text.length <= length ? text : clip(text, length).replace(/[,;:]? \S{0,20}…$/, '…')
}

/** Returns as many leading sentences as fit in `length` characters. */
export function summarize(source: string | undefined, length: number): string {
  const [first = '', ...rest] = splitSentences(source?.slice(0, 600 + length * 3))
  let text = clipWords(first, length)
  for (const sentence of rest) {
    if (text.length + sentence.length >= length) break
    text += ` ${sentence}`
  }
  return text
}

/** Splits a name or a query into lower-case words, each roughly in the singular. */
export function splitWords(text: string): string[] {
  const words = text.match(/\p{Lu}+s?(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+|\d+/gu) ?? []
  return words.map((word) => singularize(word.toLowerCase()))
}

function singularize(word: string): string {
  return word.endsWith('s') ? word.replace(/(?<=..)ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<=.[^sui])s$/, '') : word
}
