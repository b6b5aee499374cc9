import { inspect } from 'node:util'
import { KeyholeError } from '../common/errors.ts'
import { nearest } from '../common/nearest.ts'
import { clip, isRecord } from '../common/values.ts'

type Field = { description: string } & (
  | { type: 'string' | 'integer' | 'boolean'; enum?: string[] }
  | { type: 'array'; items: { type: 'string' } }
)
type InputSchema = { type: 'object'; properties: Record<string, Field> }

/** A tool's arguments, all optional and flat. Its input schema and its validation both derive from this. */
export interface Signature<Input> {
  tool: string
  fields: Record<keyof Input & string, Field>
  /** Hints for argument names that models carry over from other tools. */
  commonMistakes: Record<string, string>
}

const EXPECTED = { string: 'a string', integer: 'a whole number', boolean: 'true or false', array: 'a list of strings' }

export function toInputSchema<Input>({ fields }: Signature<Input>): InputSchema {
  return { type: 'object', properties: fields }
}

/** Models that must fill in every argument send these values for the ones they mean to omit. */
export const isOmitted = (value: unknown): boolean => value === undefined || value === null || value === ''

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value)

/** Converts a scalar to `type`, or returns undefined. Some clients send numbers and booleans as text. */
export function coerceScalar(type: string, value: unknown): string | number | boolean | undefined {
  if (!isScalar(value)) return undefined
  const text = String(value)
  if (type === 'integer') return /^-?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined
  if (type === 'number') return /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/i.test(text) ? Number(text) : undefined
  if (type === 'boolean') return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined
  return type === 'string' ? text : undefined
}

/** Converts to a list of strings, or returns undefined. Some clients send a list as JSON, or one item by itself. */
function coerceList(value: unknown): string[] | undefined {
  const list = typeof value === 'string' ? (parseList(value) ?? value) : value
  const items = (Array.isArray(list) ? list : [list]).filter((item) => !isOmitted(item))
  return items.every(isScalar) ? items.map(String) : undefined
}

function parseList(text: string): unknown[] | undefined {
  try {
    const parsed: unknown = JSON.parse(text)
    return Array.isArray(parsed) ? parsed : undefined
  } catch {
    return undefined
  }
}

function coerceField(value: unknown, field: Field): string | number | boolean | string[] | undefined {
  if (field.type === 'array') return coerceList(value)
  const scalar = coerceScalar(field.type, value)
  return field.enum ? field.enum.find((choice) => choice === String(scalar).toLowerCase()) : scalar
}

function formatValue(value: unknown): string {
  try {
    return clip(JSON.stringify(value) ?? inspect(value), 60)
  } catch {
    return clip(inspect(value), 60)
  }
}

export function unknownArgument(tool: string, name: string, known: string[], advice?: string): KeyholeError {
  const near = nearest(name, known)
  const message = `${tool} has no argument ${JSON.stringify(clip(name, 60))}. It takes ${known.join(', ') || 'none'}.`
  const hint = advice ?? (near ? `Did you mean "${near}"?` : 'Call again without it.')
  return new KeyholeError('invalid_request', message, hint)
}

/** Throws `invalid_request`. An unknown name is never ignored: a misspelt `dryRun` would send the writes. */
export function readArguments<Input>(signature: Signature<Input>, given: unknown = {}): Input {
  const { tool, commonMistakes: advice } = signature
  const fields = new Map(Object.entries<Field>(signature.fields))
  const names = [...fields.keys()]
  if (!isRecord(given)) {
    const message = `${tool} takes one object, not ${formatValue(given)}.`
    throw new KeyholeError('invalid_request', message, `Call ${tool}({ ${names[0]}: … }).`)
  }
  const input: Record<string, unknown> = {}
  for (const [name, value] of Object.entries(given)) {
    if (isOmitted(value)) continue
    const field = fields.get(name)
    if (!field) throw unknownArgument(tool, name, names, Object.hasOwn(advice, name) ? advice[name] : undefined)
    input[name] = coerceField(value, field)
    if (input[name] !== undefined) continue
    const expected = 'enum' in field && field.enum ? `one of ${field.enum.join(', ')}` : EXPECTED[field.type]
    const message = `"${name}" must be ${expected}, not ${formatValue(value)}.`
    throw new KeyholeError('invalid_request', message, `Call ${tool} again with "${name}" corrected.`)
  }
  return input as Input
}
