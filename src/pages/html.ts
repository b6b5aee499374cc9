/** Markup that is safe to send. Only this module can create it. */
class Markup {
  readonly source: string

  constructor(source: string) {
    this.source = source
  }
}

export type Html = Markup
type Part = Html | string | number | false | undefined | readonly Part[]

/** Control characters, direction overrides and other invisible characters, except line feeds and tabs. */
const INVISIBLE = /(?:(?![\n\t])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]){1,100}/gu

const ENTITIES: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": '#39' }

/** A template whose values are escaped, unless they are markup themselves. */
export function html(strings: TemplateStringsArray, ...parts: Part[]): Html {
  return new Markup(strings.reduce((source, text, index) => source + render(parts[index - 1]) + text))
}

/** Shows untrusted text. Characters that are invisible or reorder the text appear as code points, like `U+202E`. */
export function showText(text: string): Html {
  const marked = escapeHtml(text).replace(INVISIBLE, (run) => `<mark>${[...run].map(codePoint).join(' ')}</mark>`)
  return new Markup(`<bdi dir="ltr">${marked}</bdi>`)
}

function render(part: Part): string {
  if (part instanceof Markup) return part.source
  if (typeof part === 'object') return part.map(render).join('')
  return part === false || part === undefined ? '' : escapeHtml(String(part))
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&${ENTITIES[character]};`)
}

function codePoint(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`
}
