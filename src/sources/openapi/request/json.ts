import type { Catalog } from '../../../catalog/model.ts'
import { isRecord } from '../../../common/values.ts'
import { allows, fieldShape, itemShape, type Shape } from './shapes.ts'

const isBigDigits = (value: unknown): value is string =>
  typeof value === 'string' && value.length >= 16 && /^-?[1-9]\d+$/.test(value) && !Number.isSafeInteger(Number(value))

/** Whether `JSON.stringify` would fail on `value`, or might write it wrongly. */
function needsCare(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' || isBigDigits(value)
  return value instanceof Uint8Array || Object.values(value).some(needsCare)
}

/** JSON in which a BigInt, or a string of digits past 2^53, is a bare number where the schema says integer. */
export function writeJson(value: unknown, shape: Shape, catalog?: Catalog): string {
  if (!needsCare(value)) return JSON.stringify(value) ?? 'null'
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`
  if (Array.isArray(value)) {
    const items = catalog ? itemShape(catalog, shape) : []
    return `[${Array.from(value, (item) => writeJson(item, items, catalog)).join(',')}]`
  }
  if (isRecord(value)) {
    const fields = Object.entries(value).flatMap(([name, field]) => {
      const own = catalog && needsCare(field) ? fieldShape(catalog, shape, name) : []
      return field === undefined ? [] : `${JSON.stringify(name)}:${writeJson(field, own, catalog)}`
    })
    return `{${fields.join(',')}}`
  }
  const [integer, text] = [allows(shape, 'integer') || allows(shape, 'number'), allows(shape, 'string')]
  const bare = typeof value === 'bigint' ? integer || !text : allows(shape, 'integer') || (integer && !text)
  return bare ? String(value) : `"${value}"`
}

export const plainJson = (value: unknown): string => writeJson(value, [])
