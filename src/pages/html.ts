/** Markup that is safe to send. Only `html` makes it. */
class Markup {
  readonly source: string

  constructor(source: string) {
    this.source = source
  }
}

export type Html = Markup
type Part = Html | string | number | false | undefined | readonly Part[]

/** Controls, direction overrides and all else that has no shape, but for line feeds and tabs. */
const UNSEEN = /(?:(?![\n\t])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]){1,100}/gu

const ENTITIES: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": '#39' }

/** A template whose values are escaped, unless they are markup themselves. */
export function html(strings: TemplateStringsArray, ...parts: Part[]): Html {
  return new Markup(strings.reduce((source, text, index) => source + render(parts[index - 1]) + text))
}

/** Text from outside, for a person to judge: what would be invisible or reorder its neighbours is spelled out. */
export function shown(text: string): Html {
  const spelled = escaped(text).replace(UNSEEN, (run) => `<mark>${[...run].map(codePoint).join(' ')}</mark>`)
  return new Markup(`<bdi dir="ltr">${spelled}</bdi>`)
}

function render(part: Part): string {
  if (part instanceof Markup) return part.source
  if (typeof part === 'object') return part.map(render).join('')
  return part === false || part === undefined ? '' : escaped(String(part))
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&${ENTITIES[character]};`)
}

function codePoint(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`
}
