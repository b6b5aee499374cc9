/** Finds the one connection that `paginate` can walk in a document. */
import {
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  Kind,
  type SelectionSetNode,
} from 'graphql'
import { formatNames, invalid } from '../../arguments/errors.ts'
import { collectFields, getResponseKey, type ParsedDocument, tooLargeError } from '../request/document.ts'
import { canPaginate, type Field, findConnection, getField, isList } from '../schema/fields.ts'

/** A connection whose items a document selects. */
export interface Selected {
  node: FieldNode
  field: Field
  /** Where its value is in `data`, not counting positions in lists. */
  keys: string[]
  isInList: boolean
  isInConnection: boolean
}

export interface Connections {
  /** The connection to walk. A document may select it in several places, which the server merges. */
  walked: [Selected, ...Selected[]]
  /** Those inside its items. */
  nested: Selected[]
}

/** Fragments can repeat each other, so that a short document selects very many fields. */
const MAX_VISITS = 20_000
const MAX_DEPTH = 200
const BY_HAND = 'Call graphql in a loop, with the arguments that the field has for paging, until a page is empty.'

export const getArgument = (node: FieldNode, wanted: string) =>
  node.arguments?.find(({ name }) => name.value === wanted)?.value

function listConnections(schema: GraphQLSchema, document: ParsedDocument): Selected[] {
  const found: Selected[] = []
  let visits = 0

  type Position = Omit<Selected, 'node' | 'field'>
  function visit(set: SelectionSetNode, type: GraphQLNamedType | undefined, position: Position, depth: number): void {
    for (const node of set.selections) {
      if (++visits > MAX_VISITS || depth > MAX_DEPTH) throw tooLargeError(`${MAX_VISITS} fields for paginate`)
      if (node.kind !== Kind.FIELD) {
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : document.fragments.get(node.name.value)
        const condition = fragment?.typeCondition?.name.value
        if (fragment) visit(fragment.selectionSet, condition ? schema.getType(condition) : type, position, depth + 1)
        continue
      }
      const field = getField(type, node.name.value)
      if (!field || !node.selectionSet) continue
      const keys = [...position.keys, getResponseKey(node)]
      const hasItems =
        findConnection(field) !== undefined &&
        collectFields(document, [node]).some(({ name }) => name.value === 'nodes' || name.value === 'edges')
      if (hasItems) found.push({ ...position, node, field, keys })
      const inner = {
        keys,
        isInList: position.isInList || isList(field.type),
        isInConnection: position.isInConnection || hasItems,
      }
      visit(node.selectionSet, getNamedType(field.type), inner, depth + 1)
    }
  }

  const root = schema.getQueryType() ?? undefined
  visit(document.operation.selectionSet, root, { keys: [], isInList: false, isInConnection: false }, 0)
  return found
}

const formatKeys = ({ keys }: Selected): string => keys.join('.')

export function findConnections(schema: GraphQLSchema, document: ParsedDocument): Connections {
  const all = listConnections(schema, document)
  const [first, ...others] = all.filter(({ isInConnection }) => !isInConnection)
  if (!first) {
    throw invalid(
      'paginate found no connection in the document: a field with pageInfo, of which nodes or edges are selected.',
      `For a list that goes by offset, page number or token: ${BY_HAND}`,
    )
  }
  const name = formatKeys(first)
  const names = [...new Set([first, ...others].map(formatKeys))]
  if (names.length > 1)
    throw invalid(
      `paginate walks one connection, and the document has: ${formatNames(names)}.`,
      'Make a call for each.',
    )
  const fromOneItem = 'Reach it from one item, such as by its id, and call paginate for each item.'
  if (first.isInList) throw invalid(`${name} is inside a list, where each item has its own pages.`, fromOneItem)
  if (!canPaginate(first.field))
    throw invalid(`${name} lacks the argument "after", or pageInfo { hasNextPage endCursor }.`, BY_HAND)
  if (getArgument(first.node, 'last') ?? getArgument(first.node, 'before')) {
    throw invalid(
      `paginate walks forward, so ${name} cannot have "last" or "before".`,
      'Leave them out. For the newest items, sort in descending order and pass { max }.',
    )
  }
  const nested = all.filter(({ isInConnection }) => isInConnection)
  const inner = nested.find(({ node }) => getArgument(node, 'after')?.kind === Kind.VARIABLE)
  if (inner) throw invalid(`${formatKeys(inner)} has a cursor, but is inside the connection ${name}.`, fromOneItem)
  return { walked: [first, ...others], nested }
}
