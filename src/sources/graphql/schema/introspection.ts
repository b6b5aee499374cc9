/** Converts an introspection result to SDL. `buildClientSchema` would refuse the small mistakes that servers make. */
import { parseConstValue, print } from 'graphql'
import { z } from 'zod'
import { ConfigError } from '../../../common/errors.ts'
import { isRecord } from '../../../common/values.ts'

const name = z.string().regex(/^[_A-Za-z]\w*$/)
const named = z.object({ name })
const list = <T>(item: z.ZodType<T>) =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? [])

/** A reference to a type, as SDL. */
const typeReference: z.ZodType<string> = z.lazy(() =>
  z
    .object({ kind: z.string().optional(), name: name.nullish(), ofType: typeReference.nullish() })
    .refine((type) => type.name ?? type.ofType, 'a type has no name')
    .transform(({ kind, name, ofType }) => (ofType ? (kind === 'LIST' ? `[${ofType}]` : `${ofType}!`) : String(name))),
)

const member = named.extend({ description: z.string().nullish(), isDeprecated: z.boolean().nullish() })
const inputValue = member.extend({ type: typeReference, defaultValue: z.string().nullish() })
const namedType = member.extend({
  kind: z.enum(['SCALAR', 'OBJECT', 'INTERFACE', 'UNION', 'ENUM', 'INPUT_OBJECT']),
  fields: list(member.extend({ type: typeReference, args: list(inputValue) })),
  inputFields: list(inputValue),
  interfaces: list(named),
  possibleTypes: list(named),
  enumValues: list(member),
})
const introspectedSchema = z.object({
  description: z.string().nullish(),
  queryType: named,
  mutationType: named.nullish(),
  types: z.array(namedType),
  directives: list(named.extend({ args: list(inputValue), locations: list(name) })),
})

const printDescription = (text: string | null | undefined): string => (text ? `${JSON.stringify(text)} ` : '')

const printMember = ({ name, description, isDeprecated }: z.infer<typeof member>, rest = ''): string =>
  `${printDescription(description)}${name}${rest}${isDeprecated ? ' @deprecated' : ''}`

const enclose = (open: string, parts: string[], close = '', separator = '\n'): string =>
  parts.length > 0 ? `${open}${parts.join(separator)}${close}` : ''

/** Some servers write a default as JSON, or without its quotes. It is then kept as a string. */
function printDefault(text: string): string {
  try {
    return print(parseConstValue(text))
  } catch {
    return JSON.stringify(text)
  }
}

const printInputValue = (value: z.infer<typeof inputValue>): string =>
  printMember(value, `: ${value.type}${value.defaultValue == null ? '' : ` = ${printDefault(value.defaultValue)}`}`)

const printArguments = (values: z.infer<typeof inputValue>[]): string => enclose('(', values.map(printInputValue), ')')

const KEYWORDS = {
  SCALAR: 'scalar',
  OBJECT: 'type',
  INTERFACE: 'interface',
  UNION: 'union',
  ENUM: 'enum',
  INPUT_OBJECT: 'input',
}

function printType(type: z.infer<typeof namedType>): string {
  const getName = ({ name }: z.infer<typeof named>): string => name
  const members = [
    ...type.fields.map((field) => printMember(field, `${printArguments(field.args)}: ${field.type}`)),
    ...type.inputFields.map(printInputValue),
    ...type.enumValues.map((value) => printMember(value)),
  ]
  const body =
    type.kind === 'UNION'
      ? enclose(' = ', type.possibleTypes.map(getName), '', ' | ')
      : enclose(' implements ', type.interfaces.map(getName), '', ' & ') + enclose(' {', members, '}')
  return `${printDescription(type.description)}${KEYWORDS[type.kind]} ${type.name}${body}`
}

/** `result` is a whole response, its `data`, or its `__schema`. */
export function convertIntrospection(result: unknown, location: string): string {
  const data = isRecord(result) && isRecord(result.data) ? result.data : result
  const parsed = introspectedSchema.safeParse(isRecord(data) && isRecord(data.__schema) ? data.__schema : data)
  if (parsed.error) {
    const [{ path = [], message = '' } = {}] = parsed.error.issues
    throw new ConfigError(
      `${location} is JSON, but not a GraphQL introspection result (${path.join('.')}: ${message}).`,
    )
  }
  const { description, queryType, mutationType, types, directives } = parsed.data
  const roots = `query: ${queryType.name}${mutationType ? ` mutation: ${mutationType.name}` : ''}`
  return [
    `${printDescription(description)}schema { ${roots} }`,
    ...types.filter(({ name }) => !name.startsWith('__')).map(printType),
    ...directives
      .filter(({ locations }) => locations.length > 0)
      .map(({ name, args, locations }) => `directive @${name}${printArguments(args)} on ${locations.join(' | ')}`),
  ].join('\n')
}
