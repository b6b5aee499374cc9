import type { FieldNode } from 'graphql'
import { clip } from '../../../common/values.ts'
import { quoteBigIntegers } from '../../../net/response/big-integers.ts'
import { invalid } from '../../arguments/errors.ts'
import type { Call, PreparedRequest } from '../../types.ts'
import type { Api } from '../api.ts'
import type { ItemsLocation } from '../paging/page.ts'
import { collectFields, getResponseKey, type ParsedDocument, tooLargeError } from './document.ts'
import { parseOptions } from './options.ts'
import { validateDocument } from './validation.ts'
import { writeVariables } from './variables.ts'

/** A field that says what a request does: a root field, or a mutation inside a namespace. */
export interface Action {
  names: string[]
  /** Where its value is in `data`. */
  keys: string[]
  node: FieldNode
}

export interface GraphqlRequest extends PreparedRequest {
  body: string
  document: ParsedDocument
  actions: Action[]
  /** Set for a page of `paginate`. */
  page?: ItemsLocation
}

const MAX_ACTIONS = 10_000

const listDistinct = (texts: string[]): string[] => [...new Set(texts)].sort()

function listActions({ namespaces }: Api, document: ParsedDocument): Action[] {
  const listChildren = ({ names, keys }: Omit<Action, 'node'>, fields: FieldNode[]): Action[] => {
    const real = fields.filter(({ name }) => name.value !== '__typename')
    return (real.length > 0 ? real : fields).map((node) => ({
      names: [...names, node.name.value],
      keys: [...keys, getResponseKey(node)],
      node,
    }))
  }
  const queue = listChildren({ names: [], keys: [] }, collectFields(document, [document.operation]))
  if (document.operation.operation === 'query') return queue
  const actions: Action[] = []
  for (const action of queue) {
    if (queue.length > MAX_ACTIONS) throw tooLargeError(`${MAX_ACTIONS} mutations`)
    const members = namespaces.has(`/${action.names.join('/')}`) ? collectFields(document, [action.node]) : []
    if (members.length === 0) actions.push(action)
    queue.push(...listChildren(action, members))
  }
  return actions
}

function summarize({ catalog, routes }: Api, op: string): string | undefined {
  const route = routes.get(op)
  const [sentence] = (route && catalog.operation(route.index).description?.split(/\.\s|\n\n/, 1)) ?? []
  return sentence && clip(sentence.replace(/\s+/g, ' ').replace(/\.$/, ''), 200)
}

/** `variables` is JSON. */
export function buildRequest(api: Api, document: ParsedDocument, variables: string): GraphqlRequest {
  const { endpoint } = api
  const { text, operation } = document
  const actions = listActions(api, document)
  if (actions.length === 0) throw invalid('The document selects no field.')
  const method = operation.operation.toUpperCase()
  const paths = listDistinct(actions.map(({ names }) => `/${names.join('/')}`))
  const path = paths.join(', ')
  const name = operation.name ? `,"operationName":${JSON.stringify(operation.name.value)}` : ''
  const body = `{"query":${JSON.stringify(text)},"variables":${variables}${name}}`
  return {
    api: api.name,
    method,
    url: `${endpoint.origin}${endpoint.pathname}#${paths.map((one) => one.slice(1)).join(',')}`,
    path,
    parts: listDistinct(actions.map(({ names }) => `/${names[0]}`)),
    op: `${method} ${path}`,
    summary: summarize(api, `${method} ${path}`),
    write: operation.operation !== 'query',
    shownBody: { query: text, variables: JSON.parse(quoteBigIntegers(Buffer.from(variables)).toString()) },
    contentToApprove: () => [JSON.stringify([api.name, endpoint.href]), body],
    body,
    document,
    actions,
  }
}

export function prepare(api: Api, call: Call): GraphqlRequest {
  const {
    document: text,
    variables,
    operationName,
    validate,
  } = parseOptions(call.options, ['operationName', 'validate'])
  const document = api.documents.parse(text, operationName)
  if (validate) validateDocument(api, document)
  return buildRequest(api, document, writeVariables(api, document, variables, validate))
}
