import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
  getNamedType,
  isInputObjectType,
  isRequiredArgument,
} from 'graphql'
import { encodeCatalog } from '../../../catalog/compiled.ts'
import type { Media, Operation, Parameter, Schema } from '../../../catalog/model.ts'
import { ConfigError } from '../../../common/errors.ts'
import { writeExample } from './example.ts'
import {
  type FieldPath,
  listMutationPaths,
  listQueryPaths,
  listSubtypes,
  MAX_NARROW_TYPES,
  type Step,
} from './field-paths.ts'
import { type Field, getItemType, hasMany, listFields } from './fields.ts'
import { describeInput, describeInputs, describeType, listSchemas } from './json-schemas.ts'
import { readSchema } from './read-schema.ts'

/** Every connection has these, so they say nothing about one. */
const PAGING_ARGUMENT = /^(?:first|last|after|before)$/

const asJson = (schema: Schema): Media[] => [{ type: 'application/json', schema }]

const listSegments = (path: FieldPath): string[] =>
  path.flatMap(({ field, narrowedTo }) => (narrowedTo ? [field.name, narrowedTo.name] : field.name))

function listParameters({ args }: Field): Parameter[] {
  return args
    .filter(({ name }) => !PAGING_ARGUMENT.test(name))
    .map((arg) => ({
      name: arg.name,
      in: 'query',
      required: isRequiredArgument(arg),
      schema: describeInput(arg),
      style: 'form',
      explode: true,
      ...(arg.description && { description: arg.description }),
    }))
}

/** Ranking reads only the top level of a body closely, so the fields of an `input` argument are moved up to it. */
function describeBody({ args }: Field): Schema {
  const unwrap = (arg: GraphQLArgument) => {
    const type = getNamedType(arg.type)
    return isInputObjectType(type) && (args.length === 1 || arg.name === 'input')
      ? Object.values(type.getFields())
      : arg
  }
  return describeInputs(args.flatMap<GraphQLArgument | GraphQLInputField>(unwrap))
}

/** Names the types that an interface or a union stands for, since people ask to "lock an issue", and not a `Lockable`. */
function listSubjects(schema: GraphQLSchema, field: Field, isMutation: boolean): string[] {
  const inResult = isMutation ? listFields(getItemType(field)) : []
  return [field, ...inResult].flatMap((one) => {
    const subtypes = listSubtypes(schema, getItemType(one))
    return subtypes.length > MAX_NARROW_TYPES ? [] : subtypes.map(({ name }) => name)
  })
}

/** `parameters`, `body` and `response` describe only the last field, for ranking. Signatures come from `definition`. */
function toOperation(schema: GraphQLSchema, keyword: 'query' | 'mutation', path: FieldPath, index: number): Operation {
  const { field, narrowedTo } = path.at(-1) as Step
  const segments = listSegments(path)
  const write = keyword === 'mutation'
  const item = describeType(narrowedTo ?? getItemType(field))
  const description = [narrowedTo?.description, field.description].filter(Boolean).join('\n\n')
  return {
    index,
    method: keyword.toUpperCase(),
    path: `/${segments.join('/')}`,
    write,
    operationId: segments.join('.'),
    ...(description && { description }),
    // The types of a root field of `Query` are operations of their own.
    tags: narrowedTo || (!write && path.length === 1) ? [] : listSubjects(schema, field, write),
    ...(path.some((step) => step.field.deprecationReason != null) && { deprecated: true }),
    parameters: write ? [] : listParameters(field),
    ...(write && { body: { required: true, content: asJson(describeBody(field)) } }),
    response: { content: asJson(hasMany(field) ? { type: ['array'], items: item } : item), headers: [] },
    definition: JSON.stringify(writeExample(schema, keyword, path)),
  }
}

function listOperations(schema: GraphQLSchema): Operation[] {
  const operations: Operation[] = []
  const roots = [
    ['query', listQueryPaths(schema)],
    ['mutation', listMutationPaths(schema)],
  ] as const
  for (const [keyword, paths] of roots) {
    const distinct = new Map(Array.from(paths, (path) => [listSegments(path).join('/'), path]))
    for (const path of distinct.values()) operations.push(toOperation(schema, keyword, path, operations.length))
  }
  return operations
}

/** Turns SDL or an introspection result into an encoded catalog. Throws `ConfigError`. */
export function compileSchema(bytes: Uint8Array, location: string): Uint8Array {
  const { schema, sdl, warnings } = readSchema(bytes, location)
  const operations = listOperations(schema)
  if (operations.length === 0) throw new ConfigError(`${location} has no fields in a Query or Mutation type.`)
  return encodeCatalog(operations, listSchemas(schema), () => ({
    title: 'GraphQL API',
    ...(schema.description && { description: schema.description }),
    servers: [],
    securitySchemes: [],
    tags: [],
    warnings,
    definition: sdl,
  }))
}
