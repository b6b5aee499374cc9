const MOST_KEYS = 40
const LONGEST_SHAPE = 700
/** A key that looks like an id or an address is data, so it is left out of the shape, as values are. */
const FIELD_NAME = /^[@$_]?[A-Za-z_][\w.-]{0,40}$/

function shapeAt(value: unknown, depth: number): string {
  if (value === null) return 'null'
  if (value instanceof Uint8Array) return 'Uint8Array'
  if (Array.isArray(value)) return value.length === 0 ? '[]' : `${shapeAt(value[0], depth)}[]`
  if (typeof value !== 'object') return typeof value
  const entries = Object.entries(value)
  if (depth === 0) return entries.length === 0 ? '{}' : '{…}'
  const named = entries.filter(([key]) => FIELD_NAME.test(key) && !/\d{4}/.test(key))
  const fields = named.slice(0, MOST_KEYS).map(([key, item]) => `${key}: ${shapeAt(item, depth - 1)}`)
  if (named.length === 0 && entries[0]) fields.push(`[key]: ${shapeAt(entries[0][1], depth - 1)}`)
  else if (fields.length < entries.length) fields.push('…')
  return `{ ${fields.join(', ')} }`
}

/** Describes a value's type, to the greatest depth that fits in a hint. */
export function describeShape(value: unknown): string {
  for (let depth = 3; depth > 1; depth--) {
    const shape = shapeAt(value, depth)
    if (shape.length <= LONGEST_SHAPE) return shape
  }
  const [two, one] = [shapeAt(value, 2), shapeAt(value, 1)]
  // If the top level is only a small wrapper, a truncated view of its contents is more useful.
  const shape = one.length < LONGEST_SHAPE / 4 ? two : one
  return shape.length > LONGEST_SHAPE ? `${shape.slice(0, LONGEST_SHAPE)}…` : shape
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
