import { clip, isRecord } from '../../common/values.ts'
import { type Line, styled } from '../terminal/output.ts'
import { displayWidth, sanitize } from '../terminal/text.ts'

const MAX_CELL_WIDTH = 80

function formatCell(value: unknown): string {
  const text = typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value)
  return clip(sanitize(text.replace(/[\t\r\n]+/g, ' ')), MAX_CELL_WIDTH)
}

const toFields = (row: unknown): Map<string, unknown> =>
  new Map(isRecord(row) || Array.isArray(row) ? Object.entries(row) : [['value', row]])

/** Aligns rows in columns, with numbers to the right. `names` defaults to every key that any row has. */
export function tableLines(rows: readonly unknown[], names?: readonly string[]): Line[] {
  if (rows.length === 0) return [styled('dim', '(no rows)')]
  const records = rows.map(toFields)
  const columns = (names ?? [...new Set(records.flatMap((record) => [...record.keys()]))]).map((name) => {
    const values = records.map((record) => record.get(name))
    const cells = [name, ...values].map(formatCell)
    const width = cells.reduce((widest, cell) => Math.max(widest, displayWidth(cell)), 0)
    const isNumeric = values.every((value) => value == null || typeof value === 'number')
    const padded = cells.map((cell) => {
      const padding = ' '.repeat(width - displayWidth(cell))
      return isNumeric ? padding + cell : cell + padding
    })
    return { padded, rule: '─'.repeat(width) }
  })
  const cellsAt = (index: number): unknown[] => columns.map(({ padded }) => padded[index])
  const row = (index: number): string => cellsAt(index).join('  ').trimEnd()
  return [
    styled('bold', row(0)),
    styled('dim', columns.map(({ rule }) => rule).join('  ')),
    ...rows.map((_, index) => row(index + 1)),
  ]
}
