import type { Tool } from '@modelcontextprotocol/server'
import { KeyholeError } from '../../common/errors.ts'
import { nearest } from '../../common/nearest.ts'
import { clip } from '../../common/values.ts'

type Field = { type: 'string' | 'integer' | 'boolean'; enum?: string[]; description: string }

/** A tool's arguments, all optional and flat. Both its input schema and its checks come from this. */
export interface Signature<Input> {
  tool: string
  fields: Record<keyof Input & string, Field>
  /** What to say about names that models bring along from other tools. */
  habits: Record<string, string>
}

const EXPECTED = { string: 'a string', integer: 'a whole number', boolean: 'true or false' }

export function inputSchemaOf<Input>({ fields }: Signature<Input>): Tool['inputSchema'] {
  return { type: 'object', properties: fields }
}

/** The value as `field` wants it, or undefined. Some clients send numbers and booleans as text. */
function fitted(value: unknown, field: Field): string | number | boolean | undefined {
  if (typeof value === 'object') return undefined
  const text = String(value)
  if (field.enum) return field.enum.find((choice) => choice === text.toLowerCase())
  if (field.type === 'integer') return /^-?\d+$/.test(text) ? Number(text) : undefined
  if (field.type === 'boolean') return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined
  return text
}

function unknownArgument<Input>({ tool, fields, habits }: Signature<Input>, name: string): KeyholeError {
  const known = Object.keys(fields)
  const meant = nearest(name, known)
  const usual = meant ? `Did you mean "${meant}"?` : 'Call again without it.'
  return new KeyholeError(
    'invalid_request',
    `${tool} has no argument ${JSON.stringify(clip(name, 60))}. It takes ${known.join(', ')}.`,
    Object.hasOwn(habits, name) ? habits[name] : usual,
  )
}

/** Throws `invalid_request`. An unknown name is never ignored: a misspelt `dryRun` would send the writes. */
export function readArguments<Input>(signature: Signature<Input>, given: Record<string, unknown>): Input {
  const fields = new Map(Object.entries<Field>(signature.fields))
  const input: Record<string, unknown> = {}
  for (const [name, value] of Object.entries(given)) {
    // Models that must fill in every argument send these for the ones they do not mean.
    if (value === null || (value === '' && name !== 'code')) continue
    const field = fields.get(name)
    if (!field) throw unknownArgument(signature, name)
    input[name] = fitted(value, field)
    if (input[name] !== undefined) continue
    const expected = field.enum ? `one of ${field.enum.join(', ')}` : EXPECTED[field.type]
    throw new KeyholeError(
      'invalid_request',
      `"${name}" must be ${expected}, not ${clip(JSON.stringify(value), 60)}.`,
      `Call ${signature.tool} again with "${name}" corrected.`,
    )
  }
  return input as Input
}
