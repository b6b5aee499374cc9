/**
 * Prints an operation's arguments and result as TypeScript that fits a token budget.
 *
 * 1. The tokens are split between `args` and `returns`, and each gets a `Budget`.
 * 2. Each schema becomes a `TypeNode`, which at first prints as little as `Order` or `{…}`.
 * 3. A node offers the budget its next addition (a field, a note, more enum values) with a priority: the field's own,
 *    from its name and the query, times a weight that shrinks with nesting.
 * 4. The budget makes the highest-priority addition, which offers further ones, until the tokens run out. Only
 *    essential fields may exceed the target. Whatever is left out prints as `…Order`, a name the agent can look up.
 */
import type { Operation, Schema } from '../../catalog/model.ts'
import { flatten } from '../../catalog/resolve.ts'
import { estimateTokens } from '../../common/tokens.ts'
import { clip } from '../../common/values.ts'
import type { Payload } from '../../sources/types.ts'
import type { DescribedApi, Hit } from '../types.ts'
import { createBudget } from './budget.ts'
import { describeParameters } from './notes.ts'
import { splitWords } from './prose.ts'
import { schemaNode, typeNode } from './shape.ts'
import { type Direction, simplify } from './simplify.ts'
import { standardParameters } from './standard-parameters.ts'
import { escapeComment } from './syntax.ts'
import { type Emphasis, type PrintContext, type PrintHistory, ROOT, type TypeNode } from './type-node.ts'

export interface PrintOptions {
  /** The target size. Required fields may exceed it, up to `maxTokens`. */
  tokens: number
  maxTokens: number
  full: boolean
  queryWords: readonly string[]
  history: PrintHistory
}

type Signature = Pick<Hit, 'args' | 'returns'>
type SignatureInput = Pick<PrintContext, 'api' | 'schemas' | 'nameWords' | 'emphasis'>

function createContext(source: SignatureInput, direction: Direction, options: PrintOptions): PrintContext {
  const { tokens, maxTokens, full, queryWords, history } = options
  const budget = createBudget(tokens, maxTokens, full ? 0.02 : 0.1)
  const { api, schemas, nameWords, emphasis } = source
  const others = new Set(queryWords.filter((word) => !nameWords.has(word)))
  return { api, schemas, nameWords, emphasis, direction, budget, full, history, queryWords: others }
}

function growAndPrint(context: PrintContext, node: TypeNode): string {
  node.offerMore(1)
  context.budget.spend()
  return node.print()
}

/** Prints an object whose fields are all the arguments of a call. */
function printFields(context: PrintContext, schema: Schema): string {
  const text = growAndPrint(context, schemaNode(context, schema, { ...ROOT, isParams: true }))
  return text === 'object' || text === 'unknown' ? '{}' : text
}

const printRemark = ({ remark }: Payload): string => (remark ? ` /* ${escapeComment(clip(remark, 120))} */` : '')

/** A field is likely to matter if callers can filter or sort by it, or if the description quotes it. */
function findEmphasis({ catalog }: DescribedApi, { parameters, description = '' }: Operation): Map<string, Emphasis> {
  const quoted = description.slice(0, 2000).match(/(?<=`)\w+(?=`)/g) ?? []
  const named = parameters.flatMap(({ name, schema }) => [name, ...(schema.enum?.slice(0, 10).map(String) ?? [])])
  const emphasis = new Map<string, Emphasis>([...quoted, ...named].map((name) => [name, 'highlighted']))
  const expand = parameters.find(({ name }) => name === '$expand' || name === 'expand')
  for (const name of expand?.schema.items?.enum ?? []) emphasis.set(String(name), 'expandable')
  for (const name of standardParameters(catalog)) emphasis.set(name, 'standard')
  return emphasis
}

function printArgs(api: DescribedApi, operation: Operation, context: PrintContext): string {
  const object = api.signatures.arguments?.(operation)
  if (object) return printFields(context, object)
  const parts: (() => string)[] = []
  const add = (key: string, required: boolean, node: TypeNode, weight: number, remark = ''): void => {
    const print = (): string => `${key}${required ? '' : '?'}: ${node.print()}${remark}`
    context.budget.pay(print(), true)
    node.offerMore(weight)
    parts.push(print)
  }
  const body = api.signatures.requestBody(operation)
  const weights = { params: 0.6, query: body ? 0.75 : 1, headers: 0.6, cookies: 0.6 }
  for (const { key, schema, required } of describeParameters(api, operation)) {
    add(key, required, schemaNode(context, schema, { ...ROOT, isParams: true }), weights[key])
  }
  if (body) {
    const { required: names, anyOf = [], items } = api.catalog.resolve(body.schema)
    const partial = operation.method === 'PATCH' && !items
    // Many specs forget to mark a body as required although its fields are.
    const allRequireFields = anyOf.length > 0 && anyOf.every((choice) => api.catalog.resolve(choice).required?.length)
    const required = operation.body?.required || Boolean(names?.length) || allRequireFields
    add('body', required, schemaNode(context, body.schema, { ...ROOT, partial }), 1, printRemark(body))
  }
  context.budget.spend()
  return parts.length ? `{ ${parts.map((print) => print()).join(', ')} }` : '{}'
}

export function printSignature(api: DescribedApi, operation: Operation, options: PrintOptions): Signature {
  const nameWords = new Set(splitWords(operation.path))
  const source = { api: api.name, schemas: api.catalog, nameWords, emphasis: findEmphasis(api, operation) }
  const response = api.signatures.responseBody(operation)
  const { tokens, maxTokens, full } = options
  // A write spends most of its tokens on the arguments, and a read on the result.
  const [argsShare, maxReturnsShare] = operation.write ? [response ? 0.72 : 0.9, 0.35] : [0.5, 0.75]
  const forRequest = { ...options, tokens: tokens * argsShare, maxTokens: maxTokens * 0.8 }
  const args = printArgs(api, operation, createContext(source, 'request', forRequest))
  if (!response) return { args }
  const used = estimateTokens(args)
  const left = Math.max(Math.min(tokens - used, full ? tokens : tokens * maxReturnsShare), tokens * 0.18)
  const forResponse = { ...options, tokens: left, maxTokens: Math.max(left, maxTokens - used) }
  const context = createContext(source, 'response', forResponse)
  const returns = growAndPrint(context, schemaNode(context, response.schema, ROOT)) + printRemark(response)
  return returns === 'unknown' ? { args } : { args, returns }
}

/** Prints a named type, keeping the alternatives of a union separate. */
export function printNamedType(api: DescribedApi, name: string, options: PrintOptions): string {
  const source = { api: api.name, schemas: api.catalog, nameWords: new Set(splitWords(name)), emphasis: new Map() }
  const context = createContext(source, 'both', options)
  return growAndPrint(context, typeNode(context, simplify(api.catalog, { $ref: name }, true), ROOT))
}

/** Prints a recipe's input schema, which has no references to a catalog. */
export function printInput(input: Schema, options: PrintOptions): string {
  const schemas = { resolve: (schema: Schema) => flatten(schema, () => undefined) }
  const source: SignatureInput = { api: '', schemas, nameWords: new Set(), emphasis: new Map() }
  return printFields(createContext(source, 'request', { ...options, full: true }), input)
}
