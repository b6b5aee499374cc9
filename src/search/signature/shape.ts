import type { Schema } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import { objectShape } from './object-shape.ts'
import { type Outline, outlineOf } from './outline.ts'
import type { Place, Shape, Sketch } from './sketch.ts'
import { literal } from './syntax.ts'

const DEEPEST = 12
/** Unions are written out unasked, so unions of unions would multiply before the budget could stop them. */
const MOST_UNIONS = 2
const FIRST_VALUES = { request: 10, response: 6, both: 20, terse: 3 }
const FIRST_MEMBERS = 6
const LONGEST_LITERAL = 200

export const fixedShape = (text: string): Shape => ({ print: () => text, open() {} })

export function shapeOf(sketch: Sketch, schema: Schema, place: Place): Shape {
  return outlinedShape(sketch, outlineOf(sketch.schemas, schema), place)
}

export function outlinedShape(sketch: Sketch, outline: Outline, place: Place): Shape {
  if (outline.kind === 'scalar') return fixedShape(outline.text)
  if (outline.kind === 'enum') return enumShape(sketch, outline, place)
  const { name } = outline
  const isTooDeep = place.depth > DEEPEST || (outline.kind === 'union' && place.unions >= MOST_UNIONS)
  if (isTooDeep || (name && place.within.includes(name))) return fixedShape(name ?? '…')
  const inner = { ...place, depth: place.depth + 1, within: name ? [...place.within, name] : place.within }
  if (outline.kind === 'object') return objectShape(sketch, outline, inner, outlinedShape)
  if (outline.kind === 'union') return unionShape(sketch, outline, inner)
  const item = shapeOf(sketch, outline.item, inner)
  const wrap = outline.kind === 'map' ? (text: string) => `Record<string, ${text}>` : arrayOf
  return { print: () => wrap(item.print()), open: item.open }
}

function arrayOf(item: string): string {
  if (!item.includes('|')) return `${item}[]`
  let depth = 0
  for (const [token] of item.matchAll(/'(?:\\.|[^'\\])*'|\/\*.*?\*\/|[{}()<>|]/g)) {
    if ('{(<'.includes(token)) depth++
    else if ('})>'.includes(token)) depth--
    else if (token === '|' && depth === 0) return `(${item})[]`
  }
  return `${item}[]`
}

function enumShape(
  { asked, budget, direction, full }: Sketch,
  { values, name = '' }: Outline & { kind: 'enum' },
  place: Place,
): Shape {
  const first = FIRST_VALUES[place.terse ? 'terse' : direction]
  const isAsked = (value: unknown): number => Number(asked.has(String(value).toLowerCase()))
  const isLong = values.length > Math.max(first + 2, 8)
  const ordered = isLong && asked.size ? values.toSorted((a, b) => isAsked(b) - isAsked(a)) : values
  const slice = (from: number, to: number): string =>
    ordered
      .slice(from, to)
      .map((value) => clip(literal(value), LONGEST_LITERAL))
      .join('|')
  let shown = isLong ? first : values.length
  const open = (weight: number): void => {
    if (shown >= values.length || (place.terse && !full)) return
    budget.offer(weight * (place.terse ? 0.05 : 0.55), () => {
      if (!budget.pay(slice(shown, shown + first))) return
      shown += first
      open(weight * (full ? 0.99 : 0.8))
    })
  }
  return { print: () => slice(0, shown) + (shown < values.length ? `|…${name}` : ''), open }
}

function unionShape(sketch: Sketch, union: Outline & { kind: 'union' }, place: Place): Shape {
  const takesText = union.members.some((member) => member.kind === 'scalar' && member.text === 'string')
  // Beside `string`, an enum's values are only examples.
  const inner = { ...place, unions: place.unions + 1, terse: place.terse || takesText }
  const shown = union.members.slice(0, sketch.full ? undefined : FIRST_MEMBERS)
  const shapes = shown.map((member) => outlinedShape(sketch, member, inner))
  const rest = shown.length < union.members.length ? `|…${union.name ?? ''}` : ''
  return {
    print: () => [...new Set(shapes.map((shape) => shape.print()))].join('|') + rest,
    open(weight) {
      let share = takesText && sketch.direction === 'request' && !place.subject ? 0.8 : 1
      for (const [at, { kind, name }] of shown.entries()) {
        // A response gives the id in place of such an object, unless it is asked to expand it.
        if (takesText && kind === 'object' && name && sketch.direction !== 'request' && !place.subject) continue
        shapes[at]?.open(weight * share)
        if (kind === 'object') share *= 0.85
      }
    },
  }
}
