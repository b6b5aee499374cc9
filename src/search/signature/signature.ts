import type { Operation, Schema } from '../../catalog/model.ts'
import { flatten } from '../../catalog/resolve.ts'
import { estimateTokens } from '../../common/tokens.ts'
import { clip } from '../../common/values.ts'
import type { Payload } from '../../sources/types.ts'
import type { DescribedApi, Hit } from '../types.ts'
import { createBudget } from './budget.ts'
import { describeParameters } from './notes.ts'
import { type Direction, outlineOf } from './outline.ts'
import { wordsOf } from './prose.ts'
import { outlinedShape, shapeOf } from './shape.ts'
import { type Emphasis, ROOT, type Said, type Shape, type Sketch } from './sketch.ts'
import { standardParameters } from './standard-parameters.ts'
import { commentSafe } from './syntax.ts'

export interface PrintOptions {
  /** What to aim for. Required fields may take more, up to `atMost`. */
  tokens: number
  atMost: number
  full: boolean
  /** The words of the query. */
  asked: readonly string[]
  said: Said
}

type Source = Pick<Sketch, 'api' | 'schemas' | 'known' | 'emphasis'>

function sketchOf(source: Source, direction: Direction, { tokens, atMost, full, asked, said }: PrintOptions): Sketch {
  const budget = createBudget({ tokens, atMost, leastWorth: full ? 0.02 : 0.1 })
  const { api, schemas, known, emphasis } = source
  const others = new Set(asked.filter((word) => !known.has(word)))
  return { api, schemas, known, emphasis, direction, budget, full, said, asked: others }
}

function grown(sketch: Sketch, shape: Shape): string {
  shape.open(1)
  sketch.budget.spend()
  return shape.print()
}

const remarkOf = ({ remark }: Payload): string => (remark ? ` /* ${commentSafe(clip(remark, 120))} */` : '')

/** A field that the vendor lets callers filter or sort by, or quotes in the description, is one that they use. */
function emphasisOf({ catalog }: DescribedApi, { parameters, description = '' }: Operation): Sketch['emphasis'] {
  const quoted = description.slice(0, 2000).match(/(?<=`)\w+(?=`)/g) ?? []
  const named = parameters.flatMap(({ name, schema }) => [name, ...(schema.enum?.slice(0, 10).map(String) ?? [])])
  const emphasis = new Map<string, Emphasis>([...quoted, ...named].map((name) => [name, 'stressed']))
  const expand = parameters.find(({ name }) => name === '$expand' || name === 'expand')
  for (const name of expand?.schema.items?.enum ?? []) emphasis.set(String(name), 'on request')
  for (const name of standardParameters(catalog)) emphasis.set(name, 'standard')
  return emphasis
}

function printArgs(api: DescribedApi, operation: Operation, sketch: Sketch): string {
  const parts: (() => string)[] = []
  const add = (key: string, required: boolean, shape: Shape, weight: number, remark = ''): void => {
    const print = (): string => `${key}${required ? '' : '?'}: ${shape.print()}${remark}`
    sketch.budget.pay(print(), true)
    shape.open(weight)
    parts.push(print)
  }
  const body = api.signatures.requestBody(operation)
  const weights = { params: 0.6, query: body ? 0.75 : 1, headers: 0.6, cookies: 0.6 }
  for (const { key, schema, required } of describeParameters(api, operation)) {
    add(key, required, shapeOf(sketch, schema, { ...ROOT, parameters: true }), weights[key])
  }
  if (body) {
    const { required: names, anyOf = [], items } = api.catalog.resolve(body.schema)
    const partial = operation.method === 'PATCH' && !items
    // Many specs forget to mark a body as required although its fields are.
    const hasNeeds = anyOf.length > 0 && anyOf.every((choice) => api.catalog.resolve(choice).required?.length)
    const required = operation.body?.required || Boolean(names?.length) || hasNeeds
    add('body', required, shapeOf(sketch, body.schema, { ...ROOT, partial }), 1, remarkOf(body))
  }
  sketch.budget.spend()
  return parts.length ? `{ ${parts.map((print) => print()).join(', ')} }` : '{}'
}

/** How to call an operation, and what comes back. */
export function printSignature(
  api: DescribedApi,
  operation: Operation,
  options: PrintOptions,
): Pick<Hit, 'args' | 'returns'> {
  const known = new Set(wordsOf(operation.path))
  const source = { api: api.name, schemas: api.catalog, known, emphasis: emphasisOf(api, operation) }
  const response = api.signatures.responseBody(operation)
  const { tokens, atMost, full } = options
  // A write is about what it sends, and a read about what it gets.
  const [forArgs, mostForReturns] = operation.write ? [response ? 0.72 : 0.9, 0.35] : [0.5, 0.75]
  const forRequest = { ...options, tokens: tokens * forArgs, atMost: atMost * 0.8 }
  const args = printArgs(api, operation, sketchOf(source, 'request', forRequest))
  if (!response) return { args }
  const used = estimateTokens(args)
  const left = Math.max(Math.min(tokens - used, full ? tokens : tokens * mostForReturns), tokens * 0.18)
  const sketch = sketchOf(source, 'response', { ...options, tokens: left, atMost: Math.max(left, atMost - used) })
  const returns = grown(sketch, shapeOf(sketch, response.schema, ROOT)) + remarkOf(response)
  return returns === 'unknown' ? { args } : { args, returns }
}

/** A named type, with each of its alternatives. */
export function printNamedType(api: DescribedApi, name: string, options: PrintOptions): string {
  const source = { api: api.name, schemas: api.catalog, known: new Set(wordsOf(name)), emphasis: new Map() }
  const sketch = sketchOf(source, 'both', options)
  return grown(sketch, outlinedShape(sketch, outlineOf(api.catalog, { $ref: name }, true), ROOT))
}

/** A recipe's input, which refers to no catalog. */
export function printInput(input: Schema, options: PrintOptions): string {
  const schemas = { resolve: (schema: Schema) => flatten(schema, () => undefined) }
  const sketch = sketchOf({ api: '', schemas, known: new Set(), emphasis: new Map() }, 'request', {
    ...options,
    full: true,
  })
  const text = grown(sketch, shapeOf(sketch, input, { ...ROOT, parameters: true }))
  return text === 'object' || text === 'unknown' ? '{}' : text
}
