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
  type VariableDefinitionNode,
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
  /** With the page size and the first cursor, if those were missing or written into the document. */
  variables: Record<string, unknown>
  cursorVariable: string
  location: ItemsLocation
}

const PAGE_SIZE = 100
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
  const node = nodes || hasEdgeData ? undefined : edgeFields.find(({ name }) => name.value === 'node')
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
  max = Infinity,
): PagedDocument {
  const [{ node: connection, field }] = connections.walked
  const definitions = new Map(document.operation.variableDefinitions?.map((one) => [one.variable.name.value, one]))
  const variables = { ...given }

  const after = getArgument(connection, 'after')
  let cursorVariable = after?.kind === Kind.VARIABLE ? after.name.value : 'after'
  if (after?.kind !== Kind.VARIABLE) {
    while (definitions.has(cursorVariable)) cursorVariable += '_'
    if (after) variables[cursorVariable] = valueFromASTUntyped(after)
  }
  // The first page has no cursor, so the variable is declared as the argument is, even if the script made it required.
  const cursorDefinition: VariableDefinitionNode = {
    ...definitions.get(cursorVariable),
    kind: Kind.VARIABLE_DEFINITION,
    variable: toVariable(cursorVariable),
    type: parseType(String(field.args.find(({ name }) => name === 'after')?.type)),
  }
  definitions.set(cursorVariable, cursorDefinition)

  const size = Math.max(1, Math.min(PAGE_SIZE, max))
  const first = getArgument(connection, 'first')
  if (first?.kind === Kind.VARIABLE && !definitions.get(first.name.value)?.defaultValue)
    variables[first.name.value] ??= size

  function completeWalked({ node }: Selected): FieldNode {
    let complete = setArgument(node, 'after', toVariable(cursorVariable))
    if (!first && hasArgument(field, 'first'))
      complete = setArgument(complete, 'first', { kind: Kind.INT, value: `${size}` })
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
  return { text: stripIgnoredCharacters(print(ast)), variables, cursorVariable, location }
}
