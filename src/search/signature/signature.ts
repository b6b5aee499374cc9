import type { Operation, Schema } from '../../catalog/model.ts'
import { estimateTokens } from '../../common/tokens.ts'
import { clip } from '../../common/values.ts'
import type { DescribedApi, Hit } from '../types.ts'
import { createBudget } from './budget.ts'
import { type Payload, parameterGroups, requestPayload, responsePayload } from './call.ts'
import { type Direction, outlineOf, type Schemas } from './outline.ts'
import { wordsOf } from './prose.ts'
import { outlinedShape, shapeOf } from './shape.ts'
import { type Place, ROOT, type Said, type Shape, type Sketch } from './sketch.ts'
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

interface Source {
  api: string
  schemas: Schemas
  /** What the reader knows already: a path, or a name. */
  context: string
}

function sketchOf({ api, schemas, context }: Source, direction: Direction, options: PrintOptions): Sketch {
  const { tokens, atMost, full, said } = options
  const known = new Set(wordsOf(context))
  const asked = new Set(options.asked.filter((word) => !known.has(word)))
  const budget = createBudget({ tokens, atMost, leastWorth: full ? 0.01 : 0.13 })
  return { api, schemas, direction, budget, asked, known, full, said }
}

function grown(sketch: Sketch, shape: Shape): string {
  shape.open(1)
  sketch.budget.spend()
  return shape.print()
}

const remarkOf = ({ remark }: Payload): string => (remark ? ` /* ${commentSafe(clip(remark, 120))} */` : '')

function printArgs(api: DescribedApi, operation: Operation, sketch: Sketch): string {
  const parts: (() => string)[] = []
  const add = (key: string, required: boolean, shape: Shape, weight: number, remark = ''): void => {
    const print = (): string => `${key}${required ? '' : '?'}: ${shape.print()}${remark}`
    sketch.budget.pay(print(), true)
    shape.open(weight)
    parts.push(print)
  }
  for (const { key, schema, required } of parameterGroups(api, operation)) {
    const weight = key === 'params' || key === 'query' ? 1 : 0.7
    add(key, required, shapeOf(sketch, schema, { ...ROOT, parameters: true }), weight)
  }
  const body = requestPayload(api, operation)
  if (body) {
    const place: Place = { ...ROOT, partial: operation.method === 'PATCH' }
    // Many specs forget to mark a body as required although its fields are.
    const required = operation.body?.required || Boolean(api.catalog.resolve(body.schema).required?.length)
    add('body', required, shapeOf(sketch, body.schema, place), 1.1, remarkOf(body))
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
  const source = { api: api.name, schemas: api.catalog, context: operation.path }
  const response = responsePayload(operation)
  // A write is about what it sends, and a read about what it gets.
  const share = !response ? 1 : operation.body ? 0.7 : 0.5
  const part = (fraction: number): PrintOptions => ({
    ...options,
    tokens: options.tokens * fraction,
    atMost: options.atMost * share,
  })
  const args = printArgs(api, operation, sketchOf(source, 'request', part(share)))
  if (!response) return { args }
  const used = estimateTokens(args)
  const left = Math.max(
    options.tokens * (1 - share) * 0.7,
    Math.min(options.tokens - used, options.tokens * (options.full ? 1 : operation.body ? 0.4 : 0.7)),
  )
  const sketch = sketchOf(source, 'response', {
    ...options,
    tokens: left,
    atMost: Math.max(left, options.atMost - used),
  })
  return { args, returns: grown(sketch, shapeOf(sketch, response.schema, ROOT)) + remarkOf(response) }
}

/** A named type, with each of its alternatives. */
export function printNamedType(api: DescribedApi, name: string, options: PrintOptions): string {
  const sketch = sketchOf({ api: api.name, schemas: api.catalog, context: name }, 'response', options)
  return grown(sketch, outlinedShape(sketch, outlineOf(api.catalog, { $ref: name }, true), ROOT))
}

/** A recipe's input, which refers to no catalog. */
export function printInput(input: Schema, options: PrintOptions): string {
  const schemas: Schemas = { resolve: ({ allOf = [], ...own }) => allOf.map(schemas.resolve).reduce(merged, own) }
  const sketch = sketchOf({ api: '', schemas, context: '' }, 'request', options)
  const text = grown(sketch, shapeOf(sketch, input, { ...ROOT, parameters: true }))
  return text === 'object' || text === 'unknown' ? '{}' : text
}

const merged = (a: Schema, b: Schema): Schema => ({
  ...b,
  ...a,
  properties: { ...a.properties, ...b.properties },
  required: [...(a.required ?? []), ...(b.required ?? [])],
})
