import type { Operation, Schema } from '../../catalog/model.ts'
import { clip, isRecord } from '../../common/values.ts'
import type { ParameterGroup } from '../../sources/types.ts'
import type { DescribedApi } from '../types.ts'
import type { Field } from './fields.ts'
import { findListedValues } from './listed-values.ts'
import { clipWords, splitSentences, splitWords, summarize } from './prose.ts'
import type { Direction, SimpleType } from './simplify.ts'
import { literal } from './syntax.ts'
import type { PrintContext } from './type-node.ts'
import { describeSyntax, SAYS_JSON } from './value-syntax.ts'

const OBVIOUS_FORMATS = /^(?:u?int\d*|integer|number|float|double|string|boolean|binary|file|ur[il].*|email|google-.*)$/
const UNIT =
  /\b(?:cents|(?:smallest|minor) (?:currency )?units?|(?:milli|micro|nano)?seconds|in (?:minutes|hours|days|ms)|(?:kilo|mega|giga)?bytes|[KMG]i?B|percent(?:age)?|epoch|unix time\w*)\b/i
const SYNTAX =
  /\b(?:ISO[- ]?\d+|RFC ?3339|E\.164|YYYY|(?:comma|space)[- ](?:separated|delimited)|base-?64|JSON[- ](?:encoded|based|string|array)|in the (?:form|format)|formatted as|(?:be |^)one of|(?:valid|possible|allowed|accepted|supported) (?:values|options)|(?:following|this) format|format(?::| is)|must (?:start|begin|end) with)|[/:]<\w[\w -]*>/i
/** Parameters that need no explanation, or that `paginate` sets. */
const FAMILIAR =
  /^\$?(?:top|skip|limit|offset|continue|pretty|expand|description|name|title|(?:per|next)?_?page_?(?:size|token)?|cursor|starting_after|ending_before)$/i
/** Allowed values cannot be guessed, so they take priority over further fields. */
const VALUES_WEIGHT = 1.05
const FILLER = new Set(
  splitWords(
    'the a an of for to this that is are be by in on with and or it its your you which unique identifier id name ' +
      'specified given optional required value string number list object whether if set use used parameter ' +
      'item filter only result return show property request identifies account',
  ),
)

/** Lists the short facts that a TypeScript type cannot express, such as format, default and maximum. */
export function listFacts({ name, words }: Field, type: SimpleType, direction: Direction): string[] {
  const { format, maximum, default: fallback, deprecated, readOnly, writeOnly } = type.schema
  const facts = deprecated ? ['deprecated'] : []
  const isPlainDate = format === 'date-time' && /^(?:at|time|timestamp)$/.test(words.at(-1) ?? '')
  const isImplied = !format || OBVIOUS_FORMATS.test(format) || (isPlainDate && direction !== 'request')
  if (type.kind === 'scalar' && !isImplied) facts.push(format === 'byte' ? 'base64' : clip(format, 30))
  if (direction === 'response') return facts
  if (direction === 'both' && (readOnly || writeOnly)) facts.push(readOnly ? 'read-only' : 'write-only')
  const isObvious = fallback === undefined || fallback === false || fallback === '' || (name === 'offset' && !fallback)
  if (!isObvious && typeof fallback !== 'object') facts.push(`default ${clip(literal(fallback), 40)}`)
  if (maximum !== undefined && maximum < 1e6) facts.push(`max ${maximum}`)
  return facts
}

export interface Note {
  text: string
  /** The note's priority, as a multiple of its field's. */
  weight: number
}

/** Returns how a field that is sent must be written, if an example, a pattern or its being JSON shows that. */
export function findSyntaxNote(field: Field, type: SimpleType, { direction, schemas }: PrintContext): Note | undefined {
  if (direction === 'response' || type.kind === 'enum' || type.schema.readOnly) return undefined
  // A sample of a title or a cursor has punctuation only by chance.
  const example = FAMILIAR.test(field.name) ? undefined : (type.schema.example ?? field.example)
  const item = type.kind === 'array' ? schemas.resolve(type.item) : undefined
  const text = describeSyntax({ ...type.schema, example }, item)
  // The inside of a free-form object is mostly the caller's to choose.
  const isFreeForm = isRecord(example) && type.schema.contentMediaType === undefined
  // Ids and cursors are copied from responses, so their syntax seldom matters.
  const isCopied = FAMILIAR.test(field.name) || /^(?:s?id|uuid|token)$/.test(field.words.at(-1) ?? '')
  return text ? { text, weight: isCopied ? 0.3 : isFreeForm ? 0.5 : 0.96 } : undefined
}

/** Returns the part of a field's description that adds something to its name, its type and the note on its `syntax`. */
export function findNote(
  field: Field,
  type: SimpleType,
  { direction, nameWords, full }: PrintContext,
  syntax: Note | undefined,
): Note | undefined {
  const description = (field.schema.description ?? type.schema.description)?.slice(0, 900)
  if (!description) return undefined
  const pattern = pickPattern(type, direction)
  const values = pattern === SYNTAX ? findListedValues(description) : undefined
  if (values && !full) return { text: tidy(values), weight: VALUES_WEIGHT }
  const match = pattern?.test(description)
    ? splitSentences(description).find((sentence) => pattern.test(sentence))
    : undefined
  const isSent = direction === 'request'
  if (!full && syntax?.text.includes('JSON') && SAYS_JSON.test(match ?? description)) return undefined
  if (pattern && match && !full) return { text: excerpt(match, pattern, isSent ? 100 : 60), weight: 0.95 }
  if (!full && (!isSent || type.kind === 'enum')) return undefined
  let text = full || isCryptic(field.name) ? summarize(description, isSent ? 240 : 110) : pickSentence(description)
  if (pattern && match && !pattern.test(text)) text += ` ${excerpt(match, pattern, 120)}`
  if (values && !text.includes(values.slice(-20))) text += ` ${values}`
  const given = [...field.words, ...nameWords]
  const isRepeated = (word: string): boolean =>
    given.some((other) => word === other || (other.length > 3 && word.startsWith(other)))
  const newWords = splitWords(text).filter((word) => !FILLER.has(word) && !isRepeated(word))
  if (newWords.length < (full ? 1 : 2) && !match && !values) return undefined
  return { text: tidy(text), weight: match || values ? 0.95 : weighNote(field, type.schema, isSent) }
}

const isCryptic = (name: string): boolean => name.length <= 2 && !/^(?:id|to)$/i.test(name)

/** Returns the sentence that says when an optional field is required, or else the first one. */
function pickSentence(description: string): string {
  const sentences = splitSentences(description)
  return clipWords(sentences.find((sentence) => /^Required \w/.test(sentence)) ?? sentences[0] ?? '', 90)
}

/** Finds the sentence of an operation's description that explains the syntax of the parameter `name`. */
function findSyntax(description: string | undefined, name: string): string | undefined {
  const text = description?.slice(0, 900) ?? ''
  const at = Math.max(text.indexOf(`\`${name}\``), text.indexOf(`\`:${name}\``))
  const [sentence] = at < 0 ? [] : splitSentences(text.slice(at))
  return sentence && SYNTAX.test(sentence) ? sentence : undefined
}

/** Returns an operation's parameters, adding to path parameters any syntax that its description explains. */
export function describeParameters(api: DescribedApi, operation: Operation): ParameterGroup[] {
  const groups = api.signatures.parameters(operation)
  for (const [name, field] of Object.entries(groups.find(({ key }) => key === 'params')?.schema.properties ?? {})) {
    const syntax = findSyntax(operation.description, name)
    if (syntax) field.description = `${syntax} ${field.description ?? ''}`
  }
  return groups
}

/** Returns what to look for in a description: the unit of a number, or the syntax of a string that is sent. */
function pickPattern(type: SimpleType, direction: Direction): RegExp | undefined {
  if (type.kind === 'array' && direction !== 'response') {
    return type.item.type?.[0] === 'string' && !type.item.enum ? SYNTAX : undefined
  }
  if (type.kind !== 'scalar' || type.schema.format?.includes('time')) return undefined
  if (type.text === 'number') return UNIT
  return type.text === 'string' && direction !== 'response' ? SYNTAX : undefined
}

function weighNote({ name, words, required }: Field, schema: Schema, isSent: boolean): number {
  if (!isSent) return 0.35
  if (FAMILIAR.test(name)) return 0.11
  if (isCryptic(name)) return 0.9
  const isText = schema.type?.[0] === 'string'
  return (words.length === 1 && isText ? 0.55 : 0.3) * (required ? 1.3 : 1)
}

/** Cuts `sentence` to `length` characters around the match of `pattern`. */
function excerpt(sentence: string, pattern: RegExp, length: number): string {
  const at = sentence.search(pattern)
  const start = sentence.length <= length || at < length / 2 ? 0 : sentence.lastIndexOf(' ', at - 8) + 1
  return tidy(clipWords(sentence.slice(start), length).replace(/ \([^)]*…$/, ''))
}

const tidy = (text: string): string => text.replace(/^(?:The|An?) |\.$/g, '').replaceAll('"', "'")
