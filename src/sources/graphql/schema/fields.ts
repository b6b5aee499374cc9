/** What the conventions of GraphQL say about a type's fields. */
import {
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLType,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isObjectType,
} from 'graphql'

export type Field = GraphQLField<unknown, unknown>

/** A list in pages, as the Relay specification defines it. */
export interface Connection {
  /** The fields that lead from the connection to its items. */
  itemsPath: ['nodes'] | ['edges', 'node']
  itemType: GraphQLNamedType
}

/** The fields in which a mutation's result reports that it was refused. */
export const ERRORS_FIELD = /^(?:errors?|user_?errors|\w+(?:User|Validation)Errors)$/i
export const SUCCESS_FIELD = /^(?:success|successful|ok)$/

export const listFields = (type: GraphQLNamedType | null | undefined): Field[] =>
  isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : []

export const getField = (type: GraphQLNamedType | null | undefined, name: string): Field | undefined =>
  isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined

export const getFieldType = (type: GraphQLNamedType | undefined, name: string): GraphQLNamedType | undefined =>
  getNamedType(getField(type, name)?.type)

export const isList = (type: GraphQLType | undefined): boolean => isListType(getNullableType(type))

export const hasArgument = (field: Field, wanted: string): boolean => field.args.some(({ name }) => name === wanted)

export function findConnection(field: Field): Connection | undefined {
  const type = getNamedType(field.type)
  if (isList(field.type) || !getField(type, 'pageInfo')) return undefined
  const nodeType = getFieldType(type, 'nodes')
  if (nodeType) return { itemsPath: ['nodes'], itemType: nodeType }
  const itemType = getFieldType(getFieldType(type, 'edges'), 'node')
  return itemType && { itemsPath: ['edges', 'node'], itemType }
}

/** Whether a connection has all that `paginate` needs to go from one page to the next. */
export function canPaginate(field: Field): boolean {
  const pageInfo = getFieldType(getNamedType(field.type), 'pageInfo')
  const hasCursor = ['hasNextPage', 'endCursor'].every((name) => getField(pageInfo, name))
  return hasCursor && hasArgument(field, 'after') && findConnection(field) !== undefined
}

/** Returns the type of a field's value, or of each item if it is a list or a connection. */
export const getItemType = (field: Field): GraphQLNamedType =>
  findConnection(field)?.itemType ?? getNamedType(field.type)

export const hasMany = (field: Field): boolean => isList(field.type) || findConnection(field) !== undefined
