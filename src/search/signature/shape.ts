import type { Schema } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import { objectNode } from './object-shape.ts'
import { type SimpleType, simplify } from './simplify.ts'
import { literal } from './syntax.ts'
import type { Position, PrintContext, TypeNode } from './type-node.ts'

const MAX_DEPTH = 12
/** Union members are printed without asking the budget, so nested unions need a limit of their own. */
const MAX_UNIONS = 2
const INITIAL_VALUES = { request: 10, response: 6, both: 20, terse: 3 }
const INITIAL_MEMBERS = 6
const MAX_LITERAL_LENGTH = 200

const textNode = (text: string): TypeNode => ({ print: () => text, offerMore() {} })

export function schemaNode(context: PrintContext, schema: Schema, position: Position): TypeNode {
  return typeNode(context, simplify(context.schemas, schema), position)
}

export function typeNode(context: PrintContext, type: SimpleType, position: Position): TypeNode {
  if (type.kind === 'scalar') return textNode(type.text)
  if (type.kind === 'enum') return enumNode(context, type, position)
  const { name } = type
  const isTooDeep = position.depth > MAX_DEPTH || (type.kind === 'union' && position.unions >= MAX_UNIONS)
  if (isTooDeep || (name && position.within.includes(name))) return textNode(name ?? '…')
  const inner = { ...position, depth: position.depth + 1, within: name ? [...position.within, name] : position.within }
  if (type.kind === 'object') return objectNode(context, type, inner, typeNode)
  if (type.kind === 'union') return unionNode(context, type, inner)
  const item = schemaNode(context, type.item, inner)
  const wrap = type.kind === 'map' ? (text: string) => `Record<string, ${text}>` : printArray
  return { print: () => wrap(item.print()), offerMore: item.offerMore }
}

function printArray(item: string): string {
  if (!item.includes('|')) return `${item}[]`
  let depth = 0
  for (const [token] of item.matchAll(/'(?:\\.|[^'\\])*'|\/\*.*?\*\/|[{}()<>|]/g)) {
    if ('{(<'.includes(token)) depth++
    else if ('})>'.includes(token)) depth--
    else if (token === '|' && depth === 0) return `(${item})[]`
  }
  return `${item}[]`
}

function enumNode(
  context: PrintContext,
  { values, name = '' }: SimpleType & { kind: 'enum' },
  position: Position,
): TypeNode {
  const { queryWords, budget, direction, full } = context
  const first = INITIAL_VALUES[position.terse ? 'terse' : direction]
  const inQuery = (value: unknown): number => Number(queryWords.has(String(value).toLowerCase()))
  const isLong = values.length > Math.max(first + 2, 8)
  const ordered = isLong && queryWords.size ? values.toSorted((a, b) => inQuery(b) - inQuery(a)) : values
  const printValue = (value: unknown): string => clip(literal(value), MAX_LITERAL_LENGTH)
  const slice = (from: number, to: number): string => ordered.slice(from, to).map(printValue).join('|')
  let shown = isLong ? first : values.length
  const offerMore = (weight: number): void => {
    if (shown >= values.length || (position.terse && !full)) return
    budget.offer(weight * (position.terse ? 0.05 : 0.55), () => {
      if (!budget.pay(slice(shown, shown + first))) return
      shown += first
      offerMore(weight * (full ? 0.99 : 0.8))
    })
  }
  return { print: () => slice(0, shown) + (shown < values.length ? `|…${name}` : ''), offerMore }
}

function unionNode(context: PrintContext, union: SimpleType & { kind: 'union' }, position: Position): TypeNode {
  const takesText = union.members.some((member) => member.kind === 'scalar' && member.text === 'string')
  // If any string is allowed, an enum's values are only examples.
  const inner = { ...position, unions: position.unions + 1, terse: position.terse || takesText }
  const shown = union.members.slice(0, context.full ? undefined : INITIAL_MEMBERS)
  const nodes = shown.map((member) => typeNode(context, member, inner))
  const rest = shown.length < union.members.length ? `|…${union.name ?? ''}` : ''
  return {
    print: () => [...new Set(nodes.map((node) => node.print()))].join('|') + rest,
    offerMore(weight) {
      let share = takesText && context.direction === 'request' && !position.isMain ? 0.8 : 1
      for (const [at, { kind, name }] of shown.entries()) {
        // In `string|Customer`, a response holds the id unless the caller asks to expand the object.
        if (takesText && kind === 'object' && name && context.direction !== 'request' && !position.isMain) continue
        nodes[at]?.offerMore(weight * share)
        if (kind === 'object') share *= 0.85
      }
    },
  }
}
