import type { Operation, Schema } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import type { ParameterGroup } from '../../sources/types.ts'
import type { DescribedApi } from '../types.ts'
import type { Field } from './fields.ts'
import { listedValues } from './listed-values.ts'
import type { Direction, Outline } from './outline.ts'
import { clipWords, gist, sentencesOf, wordsOf } from './prose.ts'
import type { Sketch } from './sketch.ts'
import { literal } from './syntax.ts'

const UNSAID_FORMATS = /^(?:u?int\d*|integer|number|float|double|string|boolean|binary|file|ur[il].*|email|google-.*)$/
const UNIT =
  /\b(?:cents|(?:smallest|minor) (?:currency )?units?|(?:milli|micro|nano)?seconds|in (?:minutes|hours|days|ms)|(?:kilo|mega|giga)?bytes|[KMG]i?B|percent(?:age)?|epoch|unix time\w*)\b/i
const SYNTAX =
  /\b(?:ISO[- ]?\d+|RFC ?3339|E\.164|YYYY|(?:comma|space)[- ](?:separated|delimited)|base-?64|JSON[- ](?:encoded|based|string|array)|in the (?:form|format)|formatted as|(?:be |^)one of|(?:valid|possible|allowed|accepted|supported) (?:values|options)|(?:following|this) format|format(?::| is)|must (?:start|begin|end) with)|[/:]<\w[\w -]*>/i
/** Parameters that every reader knows, or that `paginate` sets. */
const FAMILIAR =
  /^\$?(?:top|skip|limit|offset|continue|pretty|expand|description|name|title|(?:per|next)?_?page_?(?:size|token)?|cursor|starting_after|ending_before)$/i
/** A call cannot be guessed without them, so they come before further fields. */
const VALUES_NEED = 1.05
const FILLER = new Set(
  wordsOf(
    'the a an of for to this that is are be by in on with and or it its your you which unique identifier id name ' +
      'specified given optional required value string number list object whether if set use used parameter ' +
      'item filter only result return show property request identifies account',
  ),
)

/** What the type leaves unsaid, in a few words each: format, default and upper bound. */
export function factsOf({ name, words }: Field, outline: Outline, direction: Direction): string[] {
  const { format, maximum, default: fallback, deprecated, readOnly, writeOnly } = outline.schema
  const facts = deprecated ? ['deprecated'] : []
  const isPlainDate = format === 'date-time' && /^(?:at|time|timestamp)$/.test(words.at(-1) ?? '')
  if (
    format &&
    outline.kind === 'scalar' &&
    !UNSAID_FORMATS.test(format) &&
    !(isPlainDate && direction !== 'request')
  ) {
    facts.push(format === 'byte' ? 'base64' : clip(format, 30))
  }
  if (direction === 'response') return facts
  if (direction === 'both' && (readOnly || writeOnly)) facts.push(readOnly ? 'read-only' : 'write-only')
  const isObvious = fallback === undefined || fallback === false || fallback === '' || (name === 'offset' && !fallback)
  if (!isObvious && typeof fallback !== 'object') facts.push(`default ${clip(literal(fallback), 40)}`)
  if (maximum !== undefined && maximum < 1e6) facts.push(`max ${maximum}`)
  return facts
}

export interface Note {
  text: string
  /** How badly it is needed, as a share of the field's own worth. */
  need: number
}

/** What a field's description adds to its name and type. */
export function noteOf(field: Field, outline: Outline, { direction, known, full }: Sketch): Note | undefined {
  const description = (field.schema.description ?? outline.schema.description)?.slice(0, 900)
  if (!description) return undefined
  const key = keyPattern(outline, direction)
  const values = key === SYNTAX ? listedValues(description) : undefined
  if (values && !full) return { text: tidy(values), need: VALUES_NEED }
  const telling = key?.test(description) ? sentencesOf(description).find((sentence) => key.test(sentence)) : undefined
  const isSent = direction === 'request'
  if (key && telling && !full) return { text: around(telling, key, isSent ? 100 : 60), need: 0.95 }
  if (!full && (!isSent || outline.kind === 'enum')) return undefined
  let text = full || isCryptic(field.name) ? gist(description, isSent ? 240 : 110) : opening(description)
  if (key && telling && !key.test(text)) text += ` ${around(telling, key, 120)}`
  if (values && !text.includes(values.slice(-20))) text += ` ${values}`
  const given = [...field.words, ...known]
  const news = wordsOf(text).filter(
    (word) =>
      !FILLER.has(word) && !given.some((other) => word === other || (other.length > 3 && word.startsWith(other))),
  )
  if (news.length < (full ? 1 : 2) && !telling && !values) return undefined
  return { text: tidy(text), need: telling || values ? 0.95 : needOf(field, outline.schema, isSent) }
}

const isCryptic = (name: string): boolean => name.length <= 2 && !/^(?:id|to)$/i.test(name)

/** The first sentence, or the one that says when an optional field is required after all. */
function opening(description: string): string {
  const sentences = sentencesOf(description)
  return clipWords(sentences.find((sentence) => /^Required \w/.test(sentence)) ?? sentences[0] ?? '', 90)
}

/** The sentence of an operation's description that gives the syntax of one of its parameters. */
function syntaxIn(description: string | undefined, name: string): string | undefined {
  const text = description?.slice(0, 900) ?? ''
  const at = Math.max(text.indexOf(`\`${name}\``), text.indexOf(`\`:${name}\``))
  const [sentence] = at < 0 ? [] : sentencesOf(text.slice(at))
  return sentence && SYNTAX.test(sentence) ? sentence : undefined
}

/** An operation's parameters. A path parameter's description gains what the operation's own says about its syntax. */
export function describeParameters(api: DescribedApi, operation: Operation): ParameterGroup[] {
  const groups = api.signatures.parameters(operation)
  for (const [name, field] of Object.entries(groups.find(({ key }) => key === 'params')?.schema.properties ?? {})) {
    const syntax = syntaxIn(operation.description, name)
    if (syntax) field.description = `${syntax} ${field.description ?? ''}`
  }
  return groups
}

/** Numbers are misread for want of a unit, and strings miswritten for want of a syntax. */
function keyPattern(outline: Outline, direction: Direction): RegExp | undefined {
  if (outline.kind === 'array' && direction !== 'response') {
    return outline.item.type?.[0] === 'string' && !outline.item.enum ? SYNTAX : undefined
  }
  if (outline.kind !== 'scalar' || outline.schema.format?.includes('time')) return undefined
  if (outline.text === 'number') return UNIT
  return outline.text === 'string' && direction !== 'response' ? SYNTAX : undefined
}

function needOf({ name, words, required }: Field, schema: Schema, isSent: boolean): number {
  if (!isSent) return 0.35
  if (FAMILIAR.test(name)) return 0.11
  if (isCryptic(name)) return 0.9
  const isText = schema.type?.[0] === 'string'
  return (words.length === 1 && isText ? 0.55 : 0.3) * (required ? 1.3 : 1)
}

/** The part of `sentence` that holds `key`. */
function around(sentence: string, key: RegExp, length: number): string {
  const at = sentence.search(key)
  const start = sentence.length <= length || at < length / 2 ? 0 : sentence.lastIndexOf(' ', at - 8) + 1
  return tidy(clipWords(sentence.slice(start), length).replace(/ \([^)]*…$/, ''))
}

const tidy = (text: string): string => text.replace(/^(?:The|An?) |\.$/g, '').replaceAll('"', "'")
