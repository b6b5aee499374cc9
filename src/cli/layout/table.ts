import { clip, isRecord } from '../../common/values.ts'
import { type Line, styled } from '../terminal/output.ts'
import { safe, widthOf } from '../terminal/text.ts'

const WIDEST_CELL = 80

function cellText(value: unknown): string {
  const text = typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value)
  return clip(safe(text.replace(/[\t\r\n]+/g, ' ')), WIDEST_CELL)
}

const fieldsOf = (row: unknown): Map<string, unknown> =>
  new Map(isRecord(row) || Array.isArray(row) ? Object.entries(row) : [['value', row]])

/** Aligns rows in columns, with numbers to the right. `names` defaults to every key that any row has. */
export function tableLines(rows: readonly unknown[], names?: readonly string[]): Line[] {
  if (rows.length === 0) return [styled('dim', '(no rows)')]
  const records = rows.map(fieldsOf)
  const columns = (names ?? [...new Set(records.flatMap((record) => [...record.keys()]))]).map((name) => {
    const values = records.map((record) => record.get(name))
    const cells = [name, ...values].map(cellText)
    const width = cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), 0)
    const isNumeric = values.every((value) => value == null || typeof value === 'number')
    const padded = cells.map((cell) => {
      const padding = ' '.repeat(width - widthOf(cell))
      return isNumeric ? padding + cell : cell + padding
    })
    return { padded, rule: '─'.repeat(width) }
  })
  const row = (at: number): string =>
    columns
      .map(({ padded }) => padded[at])
      .join('  ')
      .trimEnd()
  return [
    styled('bold', row(0)),
    styled('dim', columns.map(({ rule }) => rule).join('  ')),
    ...rows.map((_, at) => row(at + 1)),
  ]
}
