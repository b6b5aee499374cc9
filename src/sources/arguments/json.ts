import type { Catalog } from '../../catalog/model.ts'
import { isRecord } from '../../common/values.ts'
import { invalid } from './errors.ts'
import { asFile } from './files.ts'
import { allows, flattenField, flattenItems, hasFormat, isOnlyText, type Shape } from './shapes.ts'

const isBigDigits = (value: unknown): value is string =>
  typeof value === 'string' && value.length >= 16 && /^-?[1-9]\d+$/.test(value) && !Number.isSafeInteger(Number(value))

/** Whether `JSON.stringify` would fail on `value`, or might write it wrongly. */
function needsCustomJson(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' || isBigDigits(value)
  return asFile(value) !== undefined || Object.values(value).some(needsCustomJson)
}

/** Writes JSON. A BigInt or a string of digits past 2^53 becomes a bare number if the schema says integer. */
export function writeJson(value: unknown, flat: Shape, catalog?: Catalog): string {
  if (!needsCustomJson(value)) return JSON.stringify(value) ?? 'null'
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`
  if (Array.isArray(value)) {
    const items = catalog ? flattenItems(catalog, flat) : []
    return `[${Array.from(value, (item) => writeJson(item, items, catalog)).join(',')}]`
  }
  if (asFile(value) && isOnlyText(flat) && hasFormat(flat, 'byte')) {
    throw invalid(
      'The body has { filename, contentType, data } where the spec takes only the content, in base64.',
      'Pass the bytes alone, as a Uint8Array. For text, use new TextEncoder().encode(text).',
    )
  }
  if (isRecord(value)) {
    const fields = Object.entries(value).flatMap(([name, field]) => {
      const schema = catalog && needsCustomJson(field) ? flattenField(catalog, flat, name) : []
      return field === undefined ? [] : `${JSON.stringify(name)}:${writeJson(field, schema, catalog)}`
    })
    return `{${fields.join(',')}}`
  }
  const [integer, text] = [allows(flat, 'integer') || allows(flat, 'number'), allows(flat, 'string')]
  const isBare = typeof value === 'bigint' ? integer || !text : allows(flat, 'integer') || (integer && !text)
  return isBare ? String(value) : `"${value}"`
}

export const plainJson = (value: unknown): string => writeJson(value, [])
