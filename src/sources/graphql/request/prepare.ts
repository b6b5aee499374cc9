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
  /** What is selected of a mutation's result. */
  fields: FieldNode[]
}

export interface GraphqlRequest extends PreparedRequest {
  body: string
  actions: Action[]
  /** Set for a page of `paginate`. */
  page?: ItemsLocation
}

/** Many mutations can share one large fragment. */
const MAX_MUTATION_FIELDS = 50_000

const listDistinct = (texts: string[]): string[] => [...new Set(texts)].sort()

function listActions({ namespaces }: Api, document: ParsedDocument): Action[] {
  const isMutation = document.operation.operation === 'mutation'
  const queue: Action[] = [{ names: [], keys: [], fields: collectFields(document, [document.operation]) }]
  const actions: Action[] = []
  let count = 0
  for (const parent of queue) {
    const real = parent.fields.filter(({ name }) => name.value !== '__typename')
    for (const node of real.length > 0 ? real : parent.fields) {
      const fields = isMutation ? collectFields(document, [node]) : []
      count += fields.length
      if (count > MAX_MUTATION_FIELDS) throw tooLargeError(`${MAX_MUTATION_FIELDS} fields in the results of mutations`)
      const action = { names: [...parent.names, node.name.value], keys: [...parent.keys, getResponseKey(node)], fields }
      if (fields.length > 0 && namespaces.has(`/${action.names.join('/')}`)) queue.push(action)
      else actions.push(action)
    }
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
