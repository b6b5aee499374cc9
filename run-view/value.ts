import { formatCount, isRecord } from '../src/common/values.ts'
import { h, note, preformatted } from './dom.ts'
import { formatValue, getField, toNumber } from './format.ts'
import { type Column, table } from './table.ts'

const MOST_COLUMNS = 60
const MOST_FIELDS = 24
const DEEPEST = 3

const isRow = (value: unknown): value is object => isRecord(value) || Array.isArray(value)

/** Renders rows as a table, with a column for every key, and a `value` column for rows that are not objects. */
export function rowsView(name: string, rows: unknown[]): HTMLElement {
  const keys = new Set<string>()
  for (const row of rows) if (isRow(row)) for (const key of Object.keys(row)) keys.add(key)
  const columns: Column<unknown>[] = [...keys].map((key) => ({ label: key, value: (row) => getField(row, key) }))
  if (!rows.every(isRow)) columns.unshift({ label: 'value', value: (row) => (isRow(row) ? undefined : row) })
  if (columns.length === 0) return note(rows.length === 0 ? 'No rows.' : `${formatCount(rows.length, 'empty row')}.`)

  const shown = columns.slice(0, MOST_COLUMNS).map((column) => {
    const numeric = rows.every((row) => (column.value(row) ?? null) === null || toNumber(column.value(row)) !== null)
    return numeric ? { ...column, class: 'number' } : column
  })
  const left = columns.length - shown.length
  return h('div', {}, table(name, shown, rows), left > 0 && note(`Not shown: ${formatCount(left, 'more column')}.`))
}

/** Renders a value by its shape: an array as a table, an object as its fields, and deep nesting as JSON. */
export function valueView(name: string, value: unknown, depth = 0): HTMLElement {
  if (!isRow(value) || Object.keys(value).length === 0) {
    const text = typeof value === 'string' && value ? value : JSON.stringify(value ?? null)
    return text.length > 400 || text.includes('\n') ? preformatted(text) : h('span', {}, text)
  }
  if (depth >= DEEPEST) return preformatted(JSON.stringify(value, null, 2))
  if (Array.isArray(value)) {
    const short = depth > 0 && value.length <= 8 && !value.some(isRow)
    return short ? valueView(name, value.map(formatValue).join(', ')) : rowsView(name, value)
  }
  const fields = Object.entries(value)
  if (fields.length > MOST_FIELDS) {
    const rows = fields.map(([key, field]) => ({ key, value: field }))
    return rowsView(name, rows)
  }
  const items = fields.flatMap(([key, field]) => [h('dt', {}, key), h('dd', {}, valueView(key, field, depth + 1))])
  return h('dl', {}, ...items)
}
