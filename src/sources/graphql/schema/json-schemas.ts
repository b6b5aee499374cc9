/** Describes GraphQL types as the JSON Schemas that search and `keyhole types` print. */
import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLScalarType,
  type GraphQLSchema,
  type GraphQLType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  isScalarType,
  isUnionType,
} from 'graphql'
import type { Schema, SchemaType } from '../../../catalog/model.ts'
import { type Field, listFields } from './fields.ts'

type Input = GraphQLArgument | GraphQLInputField

const BUILT_IN = new Map<string, SchemaType>([
  ['Int', 'integer'],
  ['Float', 'number'],
  ['Boolean', 'boolean'],
  ['String', 'string'],
  ['ID', 'string'],
])
const TEXT_SCALAR = /date|^time(?:tz)?$|timestamptz|ur[il]|[gu]uid|html|email|string|text|cursor/i
const LARGE_INTEGER = /^(?:big_?int(?:eger)?|long|u?int(?:8|64))$/i

/** A schema does not say how a custom scalar is written, so this goes by its name and description. */
function describeScalar({ name, description }: GraphQLScalarType): Schema {
  const builtIn = BUILT_IN.get(name)
  if (builtIn) return { type: [builtIn] }
  const saysText = !/json/i.test(name) && /\bstring\b/i.test(description ?? '')
  if (saysText || TEXT_SCALAR.test(name)) return { type: ['string'], format: name }
  // Digits in a string stay a string, because a server in JavaScript would round them as a number.
  return LARGE_INTEGER.test(name) ? { type: ['number', 'string'], format: 'int64' } : { format: name }
}

export function describeType(type: GraphQLType): Schema {
  const inner = getNullableType(type)
  if (isListType(inner)) return { type: ['array'], items: describeType(inner.ofType) }
  return isScalarType(inner) ? describeScalar(inner) : { $ref: inner.name }
}

const describeMember = ({ type, description, deprecationReason }: Input | Field): Schema => ({
  ...describeType(type),
  ...(description && { description }),
  ...(deprecationReason != null && { deprecated: true }),
})

export const describeInput = (input: Input): Schema => ({
  ...describeMember(input),
  ...(input.defaultValue !== undefined && { default: input.defaultValue }),
})

export function describeInputs(inputs: readonly Input[]): Schema {
  return {
    type: ['object'],
    properties: Object.fromEntries(inputs.map((input) => [input.name, describeInput(input)])),
    required: inputs.filter(isRequiredArgument).map(({ name }) => name),
  }
}

export function describeFields(fields: Field[]): Schema {
  const describeField = (field: Field): Schema => {
    const required = field.args.filter(isRequiredArgument).map(({ name, type }) => `${name}: ${type}`)
    return {
      ...describeMember(field),
      ...(!isNonNullType(field.type) && { nullable: true }),
      ...(required.length > 0 && { remark: `takes ${required.join(', ')}` }),
    }
  }
  return {
    type: ['object'],
    properties: Object.fromEntries(fields.map((field) => [field.name, describeField(field)])),
    required: fields.filter(({ type }) => isNonNullType(type)).map(({ name }) => name),
  }
}

function describeNamedType(schema: GraphQLSchema, type: GraphQLNamedType): Schema {
  if (isScalarType(type)) return describeScalar(type)
  if (isEnumType(type)) return { type: ['string'], enum: type.getValues().map(({ name }) => name) }
  if (isInputObjectType(type)) return describeInputs(Object.values(type.getFields()))
  if (isUnionType(type)) return { anyOf: type.getTypes().map(describeType) }
  const object = describeFields(listFields(type))
  if (!isInterfaceType(type)) return object
  const __typename: Schema = { type: ['string'], enum: schema.getPossibleTypes(type).map(({ name }) => name) }
  return { ...object, properties: { __typename, ...object.properties } }
}

export function* listSchemas(schema: GraphQLSchema): Generator<[string, Schema]> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isIntrospectionType(type) || BUILT_IN.has(type.name)) continue
    yield [
      type.name,
      { ...describeNamedType(schema, type), ...(type.description && { description: type.description }) },
    ]
  }
}
