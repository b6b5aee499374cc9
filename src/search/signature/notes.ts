import type { Schema } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import type { Field } from './fields.ts'
import type { Direction, Outline } from './outline.ts'
import { clipWords, gist, sentencesOf, wordsOf } from './prose.ts'
import { literal } from './syntax.ts'

const UNSAID_FORMATS =
  /^(?:u?int\d*|integer|number|float|double|decimal|string|boolean|binary|file|ur[il].*|email|google-.*)$/
const UNIT =
  /\b(?:cents|(?:smallest|minor) (?:currency )?units?|(?:milli|micro|nano)?seconds|in (?:minutes|hours|days|ms)|(?:kilo|mega|giga)?bytes|[KMG]i?B|percent(?:age)?|epoch|unix time\w*)\b/i
const SYNTAX =
  /\b(?:ISO[- ]?\d+|RFC ?3339|E\.164|YYYY|(?:comma|space)[- ](?:separated|delimited)|base-?64|JSON[- ](?:encoded|based|string|array)|in the (?:form|format)|formatted as|one of|(?:valid|possible|allowed) values)/i
const FILLER = new Set(
  wordsOf(
    'the a an of for to this that is are be by in on with and or it its your you which unique identifier id name ' +
      'specified given optional required value string number list object whether if set use used parameter ' +
      'item filter only result return show property request',
  ),
)

/** What the type leaves unsaid, in a few words each: format, default and upper bound. */
export function factsOf({ words }: Field, outline: Outline, direction: Direction): string[] {
  const { format, maximum, default: fallback, deprecated } = outline.schema
  const facts = deprecated ? ['deprecated'] : []
  const plainDate =
    direction === 'response' && format === 'date-time' && /^(?:at|time|timestamp)$/.test(words.at(-1) ?? '')
  if (format && outline.kind === 'scalar' && !UNSAID_FORMATS.test(format) && !plainDate) {
    facts.push(format === 'byte' ? 'base64' : clip(format, 30))
  }
  if (direction === 'response') return facts
  if (fallback && typeof fallback !== 'object') facts.push(`default ${clip(literal(fallback), 40)}`)
  if (maximum !== undefined && maximum < 1e6) facts.push(`max ${maximum}`)
  return facts
}

export interface Note {
  text: string
  /** How badly it is needed, as a share of the field's own worth. */
  need: number
}

interface NoteOptions {
  direction: Direction
  /** Words that the reader has already, from the operation's path. */
  known: ReadonlySet<string>
  full: boolean
}

/** What a field's description adds to its name and type. */
export function noteOf(field: Field, outline: Outline, { direction, known, full }: NoteOptions): Note | undefined {
  const description = field.schema.description ?? outline.schema.description
  if (!description) return undefined
  const key = keyPattern(outline, direction)
  const keyed = key?.test(description) ? key : undefined
  if (!full && !keyed && (direction === 'response' || outline.kind === 'enum')) return undefined
  const sentences = sentencesOf(description.slice(0, 900))
  const telling = keyed && sentences.find((sentence) => keyed.test(sentence))
  if (telling && keyed && !full) return { text: around(telling, keyed, direction === 'request' ? 100 : 60), need: 0.95 }
  let text = full ? gist(description, direction === 'request' ? 240 : 110) : clipWords(sentences[0] ?? '', 90)
  if (telling && keyed && !keyed.test(text)) text += ` ${around(telling, keyed, 120)}`
  const news = wordsOf(text).filter((word) => !FILLER.has(word) && !known.has(word) && !field.words.includes(word))
  if (news.length < 2 && !telling) return undefined
  return { text: tidy(text), need: telling ? 0.95 : needOf(field, outline.schema, direction) }
}

/** Numbers are misread for want of a unit, and strings miswritten for want of a syntax. */
function keyPattern(outline: Outline, direction: Direction): RegExp | undefined {
  if (outline.kind !== 'scalar' || outline.schema.format?.includes('time')) return undefined
  if (outline.text === 'number') return UNIT
  return outline.text === 'string' && direction === 'request' ? SYNTAX : undefined
}

function needOf({ name, words, required }: Field, schema: Schema, direction: Direction): number {
  if (direction === 'response') return 0.3
  if (name.length <= 2 && name !== 'id') return 0.9
  const isText = schema.type?.[0] === 'string'
  return (words.length === 1 && isText ? 0.6 : 0.35) * (required ? 1.2 : 1)
}

/** The part of `sentence` that holds `key`. */
function around(sentence: string, key: RegExp, length: number): string {
  const at = sentence.search(key)
  const start = sentence.length <= length || at < length / 2 ? 0 : sentence.lastIndexOf(' ', at - 8) + 1
  return tidy(clipWords(sentence.slice(start), length))
}

const tidy = (text: string): string => text.replace(/^(?:The|An?) |\.$/g, '').replaceAll('"', "'")
