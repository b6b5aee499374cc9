/** Adds to a document what `paginate` needs and the script left out. */
import {
  type ArgumentNode,
  type FieldNode,
  getNamedType,
  Kind,
  type OperationDefinitionNode,
  parse,
  parseType,
  print,
  type SelectionNode,
  stripIgnoredCharacters,
  type ValueNode,
  type VariableNode,
  valueFromASTUntyped,
  visit,
} from 'graphql'
import { invalid } from '../../arguments/errors.ts'
import { collectFields, getResponseKey, type ParsedDocument } from '../request/document.ts'
import { getField, getFieldType, hasArgument } from '../schema/fields.ts'
import { type Connections, getArgument, type Selected } from './find-connection.ts'
import { CUT_OFF_KEY, type ItemsLocation } from './page.ts'

export interface PagedDocument {
  text: string
  /** With the page size and the first cursor, if those were written into the document. */
  variables: Record<string, unknown>
  cursorVariable: string
  /** Absent if the connection takes no page size. */
  sizeVariable: string | undefined
  location: ItemsLocation
}

/** An edge that selects only these is just a wrapper of its node. */
const PLAIN_EDGE_FIELDS = ['node', 'cursor', '__typename']

const toName = (value: string) => ({ kind: Kind.NAME, value }) as const
const toVariable = (name: string): VariableNode => ({ kind: Kind.VARIABLE, name: toName(name) })

function addSelection(node: FieldNode, text: string): FieldNode {
  const [{ selectionSet }] = parse(`{ ${text} }`, { noLocation: true }).definitions as [OperationDefinitionNode]
  const selections: SelectionNode[] = [...(node.selectionSet?.selections ?? []), ...selectionSet.selections]
  return { ...node, selectionSet: { kind: Kind.SELECTION_SET, selections } }
}

function setArgument(node: FieldNode, name: string, value: ValueNode): FieldNode {
  const others = node.arguments?.filter((other) => other.name.value !== name) ?? []
  const argument: ArgumentNode = { kind: Kind.ARGUMENT, name: toName(name), value }
  return { ...node, arguments: [...others, argument] }
}

function locateItems(document: ParsedDocument, { walked }: Connections): ItemsLocation {
  const { keys } = walked[0]
  const fields = collectFields(
    document,
    walked.map(({ node }) => node),
  )
  const nodes = fields.find(({ name }) => name.value === 'nodes')
  const edges = fields.filter(({ name }) => name.value === 'edges')
  const edgeFields = collectFields(document, edges)
  const hasEdgeData = edgeFields.some(({ name }) => !PLAIN_EDGE_FIELDS.includes(name.value))
  if (nodes && hasEdgeData)
    throw invalid('paginate gives either nodes or edges.', 'Select the nodes inside the edges: edges { node { … } }.')
  const lists = new Set(fields.filter(({ name }) => name.value === 'nodes').map(getResponseKey))
  const nodesInEdges = edgeFields.filter(({ name }) => name.value === 'node')
  const listCount = lists.size + (nodes && nodesInEdges.length === 0 ? 0 : new Set(edges.map(getResponseKey)).size)
  if (listCount > 1 || (!hasEdgeData && new Set(nodesInEdges.map(getResponseKey)).size > 1))
    throw invalid(
      'paginate gives one list, and this document selects the items twice.',
      'Select all their fields in one nodes { … }.',
    )
  const node = nodes || hasEdgeData ? undefined : nodesInEdges[0]
  const list = getResponseKey((nodes ?? edges[0]) as FieldNode)
  return { keys, list, ...(node && { node: getResponseKey(node) }) }
}

/** Selects, under a key of the gateway's own, whether a nested connection has more items than it gave. */
function watchForCutOff({ node, field }: Selected): FieldNode {
  const flag = getArgument(node, 'last') ? 'hasPreviousPage' : 'hasNextPage'
  const hasFlag = getField(getFieldType(getNamedType(field.type), 'pageInfo'), flag)
  return hasFlag ? addSelection(node, `${CUT_OFF_KEY}: pageInfo { ${flag} }`) : node
}

function selectsPageInfo(document: ParsedDocument, node: FieldNode): boolean {
  const listPlain = (parents: FieldNode[], wanted: string): FieldNode[] =>
    collectFields(document, parents).filter(
      ({ name, alias, directives }) => name.value === wanted && !alias && !directives?.length,
    )
  return ['hasNextPage', 'endCursor'].every((name) => listPlain(listPlain([node], 'pageInfo'), name).length > 0)
}

export function rewriteForPaging(
  document: ParsedDocument,
  connections: Connections,
  given: Record<string, unknown>,
): PagedDocument {
  const [{ node: connection, field }] = connections.walked
  const definitions = new Map(document.operation.variableDefinitions?.map((one) => [one.variable.name.value, one]))
  const variables = { ...given }

  const findFreeName = (name: string): string => (definitions.has(name) ? findFreeName(`${name}_`) : name)
  function declare(variable: string, argument: string): void {
    const type = parseType(String(field.args.find(({ name }) => name === argument)?.type))
    definitions.set(variable, {
      ...definitions.get(variable),
      kind: Kind.VARIABLE_DEFINITION,
      variable: toVariable(variable),
      type,
    })
  }

  const after = getArgument(connection, 'after')
  const cursorVariable = after?.kind === Kind.VARIABLE ? after.name.value : findFreeName('after')
  if (after && after.kind !== Kind.VARIABLE) variables[cursorVariable] = valueFromASTUntyped(after)
  // The first page has no cursor, so the variable is declared as the argument is, even if the script made it required.
  declare(cursorVariable, 'after')

  const first = getArgument(connection, 'first')
  const written = first?.kind === Kind.VARIABLE ? first.name.value : undefined
  const addedSize = written === undefined && hasArgument(field, 'first') ? findFreeName('first') : undefined
  const sizeVariable = written ?? addedSize
  const fallback = written === undefined ? first : definitions.get(written)?.defaultValue
  if (addedSize) declare(addedSize, 'first')
  if (sizeVariable && fallback) variables[sizeVariable] ??= valueFromASTUntyped(fallback)

  function completeWalked({ node }: Selected): FieldNode {
    let complete = setArgument(node, 'after', toVariable(cursorVariable))
    if (addedSize) complete = setArgument(complete, 'first', toVariable(addedSize))
    return selectsPageInfo(document, node) ? complete : addSelection(complete, 'pageInfo { hasNextPage endCursor }')
  }

  const replacements = new Map([
    ...connections.nested.map((one) => [one.node, watchForCutOff(one)] as const),
    ...connections.walked.map((one) => [one.node, completeWalked(one)] as const),
  ])
  const ast = visit(document.ast, {
    OperationDefinition: (node) => ({ ...node, variableDefinitions: [...definitions.values()] }),
    Field: (node) => replacements.get(node),
  })
  const location = locateItems(document, connections)
  return { text: stripIgnoredCharacters(print(ast)), variables, cursorVariable, sizeVariable, location }
}
