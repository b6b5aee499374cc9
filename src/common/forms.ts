/** A question with several fields, as an MCP server asks it. */
import { z } from 'zod'
import { KeyholeError } from './errors.ts'

const value = z.union([z.string(), z.number(), z.boolean(), z.array(z.string())])

/** These have the names and meanings that they have in JSON Schema. */
export const fieldConstraints = z.object({
  minimum: z.number().optional(),
  maximum: z.number().optional(),
  minLength: z.number().optional(),
  maxLength: z.number().optional(),
  minItems: z.number().optional(),
  maxItems: z.number().optional(),
  format: z.enum(['email', 'uri', 'date', 'date-time']).optional().catch(undefined),
})

export const formField = z.object({
  name: z.string(),
  /** A `list` takes any number of its `choices`. */
  type: z.enum(['string', 'number', 'integer', 'boolean', 'list']),
  title: z.string().optional(),
  description: z.string().optional(),
  choices: z.array(z.object({ value: z.string(), title: z.string().optional() })).optional(),
  default: value.optional(),
  constraints: fieldConstraints.optional(),
  isRequired: z.boolean(),
})

export type FormField = z.output<typeof formField>
export type FormValue = z.output<typeof value>
export type FormAnswers = Record<string, FormValue>

export interface Form {
  message: string
  fields: FormField[]
}

export const labelField = ({ name, title }: FormField): string => title || name

const TRUTH = new Map([
  ...['true', 'yes', 'y'].map((word) => [word, true] as const),
  ...['false', 'no', 'n'].map((word) => [word, false] as const),
])

function convert({ type, choices }: FormField, given: unknown): FormValue | undefined {
  const isChoice = (text: string): boolean => !choices || choices.some((choice) => choice.value === text)
  if (type === 'list') {
    const items = [given].flat().map(String)
    return items.every(isChoice) ? items : undefined
  }
  if (typeof given === 'object') return undefined
  const text = String(given)
  if (type === 'string') return isChoice(text) ? text : undefined
  if (type === 'boolean') return TRUTH.get(text.toLowerCase())
  const fits = type === 'integer' ? Number.isSafeInteger : Number.isFinite
  return text.trim() && fits(Number(text)) ? Number(text) : undefined
}

function describeExpected({ type, choices }: FormField): string {
  if (choices) return `${type === 'list' ? 'some' : 'one'} of ${choices.map((choice) => choice.value).join(', ')}`
  return { string: 'text', number: 'a number', integer: 'a whole number', boolean: 'yes or no', list: 'a list' }[type]
}

function checkBounds(field: FormField, given: FormValue): void {
  const { minimum, maximum, minLength, maxLength, minItems, maxItems } = field.constraints ?? {}
  const check = (size: number, unit: string, least = -Infinity, most = Infinity): void => {
    const bound = size < least ? `at least ${least}` : size > most && `at most ${most}`
    if (bound) throw new KeyholeError('invalid_request', `${labelField(field)} must be ${bound}${unit}.`)
  }
  if (typeof given === 'number') check(given, '', minimum, maximum)
  else if (typeof given === 'string') check([...given].length, ' characters', minLength, maxLength)
  else if (Array.isArray(given)) check(given.length, ' choices', minItems, maxItems)
}

/** Converts what a person entered to the field's type. An empty optional field gives undefined. Throws `invalid_request`. */
export function readFormValue(field: FormField, given: unknown): FormValue | undefined {
  const isEmpty = given === undefined || given === null || given === ''
  const converted = isEmpty ? field.default : convert(field, given)
  if (converted !== undefined && !isEmpty) checkBounds(field, converted)
  if (converted !== undefined || (isEmpty && !field.isRequired)) return converted
  throw new KeyholeError('invalid_request', `${labelField(field)} must be ${describeExpected(field)}.`)
}

export function readFormAnswers(fields: readonly FormField[], given: Record<string, unknown>): FormAnswers {
  const entries = fields.flatMap((field) => {
    const converted = readFormValue(field, Object.hasOwn(given, field.name) ? given[field.name] : undefined)
    return converted === undefined ? [] : [[field.name, converted] as const]
  })
  return Object.fromEntries(entries)
}
